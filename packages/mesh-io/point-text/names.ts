// What headers call the columns, most certain first.
const POSITION_NAMES = [
  ['x', 'easting', 'eastings', 'east', 'rechtswert', 'ostwert', 'longitude', 'lon', 'long', 'lng', 'e'],
  ['y', 'northing', 'northings', 'north', 'hochwert', 'nordwert', 'latitude', 'lat', 'n'],
  ['z', 'elevation', 'elev', 'height', 'altitude', 'alt', 'höhe', 'hoehe', 'level', 'rl', 'h', 'el', 'depth'],
];
const COLOUR_NAMES = [
  ['red', 'r', 'rf'],
  ['green', 'g', 'gf'],
  ['blue', 'b', 'bf'],
];
/** Words that go with a name and say nothing more. */
const FILLER =
  /^(coord|coords|coordinate|point|pt|pos|position|value|utm|local|grid|m|mm|ft|deg|metres|meters|feet|colou?r|diffuse)$/;

/** Reduces `Easting (m)`, `POINT_X` or `xCoord` to its one telling word. */
function essenceOf(name: string): string {
  const words = name
    .normalize()
    .replace(/[([].*?[)\]]/g, ' ')
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .split(/[^\p{L}\d]+/u);
  return words.filter((word) => word !== '' && !FILLER.test(word)).join(' ');
}

function findColumns(header: readonly string[], wanted: string[][]): number[] {
  const essences = header.map(essenceOf);
  return wanted.map((names) => names.map((name) => essences.indexOf(name)).find((column) => column >= 0) ?? -1);
}

/** The columns of x, y and z, each -1 if it is not named. */
export const positionColumnsIn = (header: readonly string[]): number[] => findColumns(header, POSITION_NAMES);
export const colourColumnsIn = (header: readonly string[]): number[] => findColumns(header, COLOUR_NAMES);

export const namesXAndY = (header: readonly string[]): boolean =>
  positionColumnsIn(header)
    .slice(0, 2)
    .every((column) => column >= 0);
