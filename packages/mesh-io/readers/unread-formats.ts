// Formats that people bring and that are not read, each with a way to convert it.
import { OctolodError } from '../../errors/index.js';

const BLENDER = 'open it in Blender and export GLB';
const MESHLAB = 'open it in MeshLab and export PLY';
const CAD = 'open it in FreeCAD and export a mesh as STL or PLY';
const PARAVIEW = 'open it in ParaView, apply Extract Surface, and save PLY';
const EXPORT = 'open it in the program that made it, and export PLY, OBJ, GLB, LAS or E57';

/** The name, the extensions, the remedy, and what the first bytes match, as Latin-1. */
const UNREAD: [name: string, extensions: string, remedy: string, signature?: RegExp][] = [
  ['3MF', '3mf model', 'open it in a slicer or MeshLab, and export STL or PLY'],
  ['FBX', 'fbx', BLENDER, /^(Kaydara FBX|; FBX )/],
  ['USDZ', 'usdz', BLENDER],
  ['USD', 'usd usda usdc', BLENDER, /^(PXR-USDC|#usda )/],
  ['COLLADA', 'dae kmz zae', MESHLAB, /^[^]{0,300}<COLLADA/],
  ['3DS', '3ds', MESHLAB],
  ['VRML', 'wrl vrml', MESHLAB, /^#VRML/],
  ['X3D', 'x3d', MESHLAB, /^[^]{0,400}<X3D/],
  ['AMF', 'amf', 'open it in a slicer and export STL'],
  ['Alembic', 'abc', BLENDER, /^Ogawa/],
  ['Blender', 'blend', BLENDER, /^BLENDER/],
  [
    'PCD',
    'pcd',
    'convert it with pcl_pcd2ply, or open it in CloudCompare and save PLY',
    /^(# \.PCD|VERSION [\d.]+\s+FIELDS)/,
  ],
  ['Nexus (NXS, NXZ)', 'nxs nxz', 'use the mesh that it was built from, or extract one with nxsedit --ply', /^ sxN/],
  ['Draco', 'drc', 'convert it with draco_decoder -i IN.drc -o OUT.ply', /^DRACO/],
  ['OpenCTM', 'ctm', MESHLAB, /^OCTM/],
  [
    '3D Tiles (B3DM)',
    'b3dm i3dm cmpt pnts 3tz',
    'convert it with npx 3d-tiles-tools b3dmToGlb',
    /^(b3dm|i3dm|cmpt|pnts)/,
  ],
  ['OSGB', 'osgb', 'convert it with osgconv IN.osgb OUT.obj, or export the model again as OBJ'],
  ['I3S (SLPK)', 'slpk', EXPORT],
  ['VTK', 'vtk vtp vtu', PARAVIEW, /^(# vtk DataFile|[^]{0,100}<VTKFile)/],
  ['Gmsh', 'msh', 'open it in Gmsh and export STL', /^\$MeshFormat/],
  ['IFC', 'ifc', 'convert it with IfcConvert IN.ifc OUT.glb'],
  ['STEP', 'step stp', CAD, /^ISO-10303-21/],
  ['IGES', 'iges igs', CAD],
  ['DXF or DWG', 'dxf dwg', CAD],
  ['Rhino (3DM)', '3dm', EXPORT, /^3D Geometry File Format/],
  ['SketchUp', 'skp', EXPORT],
  ['ReCap (RCP, RCS)', 'rcp rcs', EXPORT],
  ["a scanner's or modeller's own project format", 'fls fws zfs rxp lgs psx psz a3d sproj max c4d ztl zpr', EXPORT],
  ['Gaussian splats', 'splat spz ksplat', 'it has no surface, so export a mesh from the program that made it'],
  ['a spreadsheet', 'xlsx xls ods', 'save it as CSV'],
  ['a 7z archive', '7z', 'unpack it first', /^7z\xbc\xaf/],
  ['a RAR archive', 'rar', 'unpack it first', /^Rar!/],
  ['a tar archive', 'tar tgz', 'unpack it first', /^[^]{257}ustar/],
  ['compressed with xz, bzip2 or zstd', 'xz bz2 zst', 'unpack it first', /^(\xfd7zXZ|BZh\d1AY|\x28\xb5\x2f\xfd)/],
];

export const extensionOf = (name: string): string => /\.([^./\\]*?)(\.gz)?$/.exec(name.toLowerCase())?.[1] ?? '';

/**
 * The error for a file in a known format that is not read, going by its first bytes if they are given, and its
 * name.
 */
export function refusalOf(name: string, head?: Buffer): OctolodError | undefined {
  const start = head?.toString('latin1', 0, 512) ?? '';
  const byName = UNREAD.find(([, extensions]) => extensions.split(' ').includes(extensionOf(name)));
  const [format, , remedy] = byName ?? UNREAD.find(([, , , signature]) => signature?.test(start)) ?? [];
  return format ? new OctolodError('input', `${name} is ${format}, which octolod does not read: ${remedy}`) : undefined;
}
