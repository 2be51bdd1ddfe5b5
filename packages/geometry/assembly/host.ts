/** Takes bytes from the host, aligned to 16 and not cleared. */
export declare function allocate(bytes: i32): usize;

/** Gives back all that was taken from this address on. Only a kernel in an arena can. */
export declare function release(start: usize): void;
