// The host's hash tables, for what is too rare to need an array. Taking gives −1 for what is not there.

/** Keeps the slot of a vertex that outlasts its block. */
export declare function carryVertex(index: u32, slot: i32): void;
export declare function takeVertex(index: u32): i32;

/** Keeps the slot of an open edge, by its ends' slots, when its tail's record has another. */
export declare function keepEdge(tail: i32, head: i32, slot: i32): void;
export declare function takeEdge(tail: i32, head: i32): i32;
