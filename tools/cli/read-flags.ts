import { Option, type Command } from 'commander';
import { parseNumber, parseNumbers, parseWholeNumber } from './arguments.js';

// The flags of `ReadOptions`, under the same names. Each function adds those of the one before.

export function withOffsetFlag(command: Command): Command {
  return command.option('--offset <x,y,z>', 'add this to every coordinate as it is read', parseNumbers(3));
}

export function withUpFlag(command: Command): Command {
  return withOffsetFlag(command).option(
    '--up <AXIS>',
    'the axis that points up: x, y, z, -x, -y or -z (default: by format)',
  );
}

/** For a command that bakes textures into the existing vertices, without subdividing. */
export function withTextureFlag(command: Command): Command {
  return withUpFlag(command).option('--no-textures', 'ignore textures');
}

/** Sets `fields`. For a command that keeps only the fields that it is asked for. */
export function withFieldFlag(command: Command): Command {
  const option = new Option('--field <NAME>', 'keep this vertex or face field; repeat it for several, or give "all"');
  option.attributeName = () => 'fields';
  return command.addOption(option.argParser((name: string, names: string[] = []) => [...names, name]));
}

export function withReadFlags(command: Command): Command {
  return withTextureFlag(command)
    .option('--texels-per-edge <T>', 'split textured edges until they span about T texels (default: 2)', parseNumber)
    .option(
      '--subdivision-limit <N>',
      'split only up to N triangles in all; 0 for never (default: 8000000)',
      parseWholeNumber,
    );
}

/** What the model should say about itself. */
export function withMetadataFlags(command: Command): Command {
  return command
    .option('--unit <UNIT>', "the unit of the coordinates, such as m, mm or ft (default: the input's; m for glTF)")
    .option('--title <TEXT>', 'the name of the model')
    .option('--credit <TEXT>', 'its author, copyright or licence')
    .option('--crs <CRS>', 'its coordinate reference system: an EPSG code or a PROJ string');
}
