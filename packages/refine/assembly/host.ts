/** Says that the cut's vertices over the leaves from `firstLeaf` up to `endLeaf` have changed. */
export declare function noteChange(firstLeaf: f64, endLeaf: f64): void;
