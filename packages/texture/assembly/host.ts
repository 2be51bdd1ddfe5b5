/** Copies a tile of a decoded image to `target`. Images are numbered in the order of `addImage`. */
export declare function loadTile(image: i32, tile: i32, target: usize): void;

/** Writes the addresses of a brick's six sides at `sides`, with 0 for those it lacks. Returns false if it must wait. */
export declare function findSides(level: i32, x: i32, y: i32, z: i32, sides: usize): bool;
