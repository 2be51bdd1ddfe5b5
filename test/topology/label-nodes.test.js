import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { Arena, RunWriter } from '../../dist/packages/disk/index.js';
import { LABEL_NODES, linkShape } from '../../dist/packages/topology/sets/label-nodes.js';
import { suiteFolder } from '../support/folder.js';
import { seeded, shuffled } from '../support/random.js';
import { groups } from './reference.js';

describe('labelling nodes out of core', () => {
  const path = suiteFolder();
  const arena = new Arena(2 ** 24);
  const nodes = [...Array(3001).keys()];

  function assertLabels(links, bucketNodes) {
    arena.release(0);
    const space = { nodes: nodes.length, bucketNodes };
    const writer = new RunWriter(path('links'), { ...linkShape(space), capacity: 500 }, arena);
    for (const link of links) writer.records.set(link, writer.reserve(Math.floor(Math.max(...link) / bucketNodes)));
    const { evenRoots, oddRoots } = LABEL_NODES.run(
      { space, links: writer.finish(), labels: path('labels') },
      { arena },
    );
    const sets = groups(nodes, links),
      expected = [];
    for (const set of sets) for (const node of set) expected[node] = set[0];
    assert.deepEqual([...new Uint32Array(Uint8Array.from(readFileSync(path('labels'))).buffer)], expected);
    assert.deepEqual(
      [evenRoots, oddRoots],
      [0, 1].map((parity) => sets.filter(([least]) => least % 2 === parity).length),
    );
  }

  it('gives every node the least one of its set', () => {
    const random = seeded(1);
    for (const count of [0, 800, 1600, 6000]) {
      for (const bucketNodes of [128, 1024, 4096])
        assertLabels(
          Array.from({ length: count }, () => [random.below(nodes.length), random.below(nodes.length)]),
          bucketNodes,
        );
    }
  });

  it('follows one chain through all buckets in random order', () => {
    const chain = shuffled(nodes, seeded(2));
    assertLabels(
      chain.slice(1).map((node, at) => [node, chain[at]]),
      64,
    );
  });
});
