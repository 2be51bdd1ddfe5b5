/** The number of the cell around the lattice point at this address. A new cell's sums are cleared. */
export declare function findCell(point: usize): i32;
