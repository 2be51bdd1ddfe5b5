import { CROSSINGS } from '../boundary-layout.js';

export function setCrossing(place: i32, slot: i32, first: u32, second: u32): void {
  store<i32>(12 * place, slot, CROSSINGS);
  store<u32>(12 * place, first, CROSSINGS + 4);
  store<u32>(12 * place, second, CROSSINGS + 8);
}
