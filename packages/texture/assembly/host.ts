/** Copies a tile of a decoded image to `target`. Images are numbered in the order of `addImage`. */
export declare function loadTile(image: i32, tile: i32, target: usize): void;
