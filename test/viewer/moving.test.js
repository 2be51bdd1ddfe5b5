import assert from 'node:assert/strict';
import { bumpyBall } from '../support/shapes.js';
import { FRONT, SIZE, viewerSuite } from './browser.js';
import { assertNear, coverage, difference, firstHit, gap, sightThrough } from './pictures.js';

const BALL = bumpyBall(80);
const surfaceAt = (view, x, y) => firstHit(BALL, view.eye, sightThrough(view, SIZE, x, y));
const heading = ({ eye, target }) => target.map((value, axis) => (value - eye[axis]) / gap(eye, target));

/** That `point` lies under a spot, to about two pixels. */
function assertUnder(view, point, x, y) {
  const sight = sightThrough(view, SIZE, x, y);
  assertNear(heading({ eye: view.eye, target: point }), heading({ eye: [0, 0, 0], target: sight }), 0.005);
}

async function drag({ mouse }, [x, y], [dx, dy], options) {
  await mouse.move(x, y);
  await mouse.down(options);
  await mouse.move(x + dx, y + dy, { steps: 3 });
  await mouse.up(options);
}

describe('viewer: moving', () => {
  const suite = viewerSuite();
  const start = async (options) => {
    const tab = await suite.open(FRONT, options);
    return [tab, await tab.state()];
  };

  it('orbits about the point that is grabbed, and slides with it', async () => {
    const [tab, before] = await start();
    const point = surfaceAt(before, 290, 140);
    await drag(tab.page, [290, 140], [60, 25]);
    const turned = await tab.state();
    assert.ok(turned.eye[0] < -1 && turned.eye[1] > 0.5, String(turned.eye));
    assertNear(gap(turned.eye, point), gap(before.eye, point), 0.02);
    assertUnder(turned, point, 290, 140);

    await drag(tab.page, [290, 140], [-70, 40], { button: 'right' });
    const slid = await tab.state();
    assertNear(heading(slid), heading(turned), 1e-9);
    assertUnder(slid, point, 220, 180);
  });

  it('glides toward the cursor, and never through the surface', async () => {
    const [tab, before] = await start({ reducedMotion: 'no-preference' });
    const point = surfaceAt(before, 290, 140);
    await tab.page.mouse.move(290, 140);
    await tab.page.mouse.wheel(0, -400);
    await tab.page.waitForFunction(() => document.querySelector('octolod-viewer').view.eye[2] < 4);
    const closer = await tab.state();
    assert.ok(gap(closer.eye, point) < 0.6 * gap(before.eye, point));
    assertUnder(closer, point, 290, 140);
    for (let turn = 0; turn < 6; turn++) {
      await tab.page.mouse.wheel(0, -600);
      await tab.state();
    }
    assert.ok(gap((await tab.state()).eye, point) < 0.02);
    assert.equal(coverage(await tab.picture()), 1);
  });

  it('focuses on a double click, and resets', async () => {
    const tab = await suite.open('up=y');
    const home = await tab.state();
    const point = surfaceAt(home, 280, 150);
    await tab.page.mouse.dblclick(280, 150);
    const focused = await tab.state();
    assertNear(focused.target, point, 0.02);
    assert.ok(gap(focused.eye, point) < 0.5 * gap(home.eye, point));
    await tab.press('Reset');
    assertNear((await tab.state()).eye, home.eye, 1e-9);
  });

  it('flies with WASD, slower near the surface, and looks about by dragging', async () => {
    const [tab] = await start();
    await tab.page.keyboard.press('w');
    assertNear((await tab.state()).eye, [0, 0, 4], 1e-9);
    await tab.press('View');
    await tab.page.getByLabel('Fly').check();
    await tab.press('View');
    const tap = async (key, z) => {
      await tab.moveTo([0, 0, z], [0, 0, 0]);
      // Down and up within one frame is a step of fixed length.
      await tab.run((viewer, code) => {
        for (const type of ['keydown', 'keyup'])
          viewer.shadowRoot.activeElement.dispatchEvent(new KeyboardEvent(type, { code, bubbles: true }));
      }, key);
      return (await tab.state()).eye.map((value, axis) => value - [0, 0, z][axis]);
    };
    for (const [key, direction] of Object.entries({
      KeyW: [0, 0, -1],
      KeyS: [0, 0, 1],
      KeyA: [-1, 0, 0],
      KeyD: [1, 0, 0],
      KeyE: [0, 1, 0],
      KeyQ: [0, -1, 0],
    })) {
      assertNear(heading({ eye: [0, 0, 0], target: await tap(key, 8) }), direction, 1e-6);
    }
    assert.ok((await tap('KeyW', 21))[2] < 10 * (await tap('KeyW', 1.1))[2]);

    await tab.moveTo([0, 0, 4], [0, 0, 0]);
    await tab.page.keyboard.down('w');
    await tab.page.waitForFunction(() => document.querySelector('octolod-viewer').view.eye[2] < 3);
    await tab.page.keyboard.up('w');
    const arrived = await tab.state();
    await drag(tab.page, [200, 100], [80, 0]);
    const turned = await tab.state();
    assertNear(turned.eye, arrived.eye, 1e-9);
    assert.ok(heading(turned)[0] > 0.1);
  });

  it('turns, slides, zooms and resets by keyboard alone', async () => {
    const [tab] = await start();
    const press = async (key) => (await tab.page.keyboard.press(key), tab.state());
    assert.ok((await press('ArrowRight')).eye[0] > 0.3);
    assert.ok((await press('ArrowUp')).eye[1] > 0.3);
    const slid = await press('Shift+ArrowLeft');
    assert.ok(slid.target[0] < -0.1);
    assert.ok(gap((await press('+')).eye, [0, 0, 0]) < 0.9 * gap(slid.eye, [0, 0, 0]));
    assertNear(gap((await press('Enter')).target, [0, 0, 0]), 1, 0.15);
    assertNear((await press('Home')).target, [0, 0, 0], 0.3);
  });

  it('turns with one finger, pinches and slides with two, and focuses on a double tap', async () => {
    const [tab, before] = await start({ hasTouch: true, isMobile: true });
    const input = await tab.page.context().newCDPSession(tab.page);
    const touch = async (...steps) => {
      for (const [at, spots] of [...steps, []].entries()) {
        const type = at === 0 ? 'touchStart' : spots.length > 0 ? 'touchMove' : 'touchEnd';
        await input.send('Input.dispatchTouchEvent', { type, touchPoints: spots.map(([x, y], id) => ({ x, y, id })) });
      }
    };
    const point = surfaceAt(before, 240, 150);
    await touch(
      [
        [210, 150],
        [270, 150],
      ],
      [
        [190, 150],
        [290, 150],
      ],
      [
        [180, 150],
        [300, 150],
      ],
    );
    const pinched = await tab.state();
    assertNear(gap(pinched.eye, point) / gap(before.eye, point), 0.5, 0.03);
    await touch(
      [
        [210, 150],
        [270, 150],
      ],
      [
        [210, 130],
        [270, 130],
      ],
      [
        [210, 110],
        [270, 110],
      ],
    );
    assertUnder(await tab.state(), point, 240, 110);
    await touch([[240, 110]], [[270, 110]], [[300, 110]]);
    const turned = await tab.state();
    assert.ok(heading(turned)[0] > 0.3);
    const timestamp = Date.now() / 1000;
    for (const type of ['touchStart', 'touchEnd', 'touchStart', 'touchEnd']) {
      await input.send('Input.dispatchTouchEvent', {
        type,
        timestamp,
        touchPoints: type === 'touchStart' ? [{ x: 200, y: 160 }] : [],
      });
    }
    assertNear((await tab.state()).target, surfaceAt(turned, 200, 160), 0.02);
  });

  it('keeps the view in the address, so that a link shows the same picture', async () => {
    const tab = await suite.open('tau=2');
    await tab.state();
    await drag(tab.page, [240, 150], [50, 30]);
    const picture = await tab.picture();
    const { eye: last } = await tab.state();
    await tab.page.waitForURL(({ search, searchParams }) => {
      const listed = /eye=[-\d.]+,[-\d.]+,[-\d.]+&target=/.test(search) && searchParams.get('eye').split(',');
      return listed && listed.every((value, axis) => Math.abs(value - last[axis]) < 1e-3);
    });
    const linked = await suite.open(tab.page.url());
    const { eye, settings } = await linked.state();
    assertNear(eye, last, 1e-3);
    assert.equal(settings.tau, 2);
    assert.ok(difference(await linked.picture(), picture) < 0.01);
  });

  for (const query of [
    'eye=1,2&target=x&tau=-1&up=w',
    'eye=1,1,1&target=1,1,1&tau=',
    'eye=0,4,0&target=0,0,0&up=y',
    'eye=3,2,1',
  ]) {
    it(`shows the model for the link ?${query}`, async () => {
      const tab = await suite.open(query);
      assert.ok(coverage(await tab.picture()) > 0.1);
      assert.equal((await tab.state()).settings.tau, 0.5);
    });
  }
});
