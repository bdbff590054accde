// Finding what has a place among the file's values, and the plane geometry of moving it.

import { tidy } from "./dom.js";
import { fieldName, isDrawn, state, valueAt } from "./store.js";
import { pixels, snapStep } from "./view.js";

const GROUND = ["layers", "regions", "holes"];
export const FLOW = ["heads", "faces", "barriers", "drains"];
const TABLES = ["pressures", "point_loads", "nails", "piles", "reinforcement", "beams", "interfaces", "supports"];

/** @param {any} value @returns {value is Point} */
const isPoint = (value) => Array.isArray(value) && value.length === 2 && value.every(Number.isFinite);
/** @param {any} value @returns {any[]} */
export const listed = (value) => (Array.isArray(value) ? value : []);

/** @param {string} kind @param {Path} path @returns {Shape[]} */
function shapeAt(kind, path) {
  const keys = valueAt(path) ?? {};
  const name = ["top", "polygon", "line"].find((each) => keys[each]);
  const line = name ? [...path, name] : Array.isArray(keys) ? path : null;
  const paths = line
    ? listed(valueAt(line)).map((_, index) => [...line, index])
    : ["from", "to", "at"].filter((each) => keys[each]).map((each) => [...path, each]);
  const points = paths.map(valueAt);
  const least = !line ? Infinity : name === "polygon" ? 3 : 2;
  return points.length && points.every(isPoint)
    ? [{ kind, path, paths, points, closed: name === "polygon", least, keys }]
    : [];
}

export function shapes() {
  if (!isDrawn()) return [];
  /** @param {string} kind @param {Path} table */
  const entries = (kind, table) => listed(valueAt(table)).flatMap((_, index) => shapeAt(kind, [...table, index]));
  return [
    ...shapeAt("water", ["water", "table"]),
    ...Object.keys(state.keys.water?.lines ?? {}).flatMap((name) => shapeAt("water", ["water", "lines", name])),
    ...GROUND.flatMap((name) => entries(name, [name])),
    ...FLOW.flatMap((name) => entries(name, ["seepage", name])),
    ...TABLES.flatMap((name) => entries(name, [name])),
  ];
}

export const selectedShape = () =>
  shapes().find(({ path }) => state.selected && fieldName(path) === fieldName(state.selected.path));

/** Each side, as the numbers of its two points. @param {Shape} shape */
export const sides = ({ points, closed }) =>
  points.map((_, index) => [index, (index + 1) % points.length]).slice(0, closed ? undefined : -1);

/** @param {Point} a @param {Point} b */
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
/** @param {Point} a @param {Point} b @param {number} share @returns {Point} */
export const between = (a, b, share) => [tidy(a[0] + share * (b[0] - a[0])), tidy(a[1] + share * (b[1] - a[1]))];

/** The nearest place on a side. @param {Point} point @param {Point} a @param {Point} b */
export function nearestOn(point, a, b) {
  const along = ((point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1])) / (distance(a, b) ** 2 || 1);
  const share = Math.min(Math.max(along, 0), 1);
  return { share, away: distance(point, between(a, b, share)) };
}

/** What moving one point changes. Whatever lies on the ground beside that point stays on the ground.
 * @param {Shape} shape @param {number} index @returns {(to: Point) => Change[]} */
export function mover(shape, index) {
  const from = shape.points[index];
  const neighbours = sides(shape)
    .filter((side) => GROUND.includes(shape.kind) && side.includes(index))
    .map((side) => shape.points[side[0] + side[1] - index]);
  const others = shapes().filter(({ path, kind }) => kind !== "water" && fieldName(path) !== fieldName(shape.path));
  const riders = others.flatMap(({ points, paths }) =>
    points.flatMap((point, place) => {
      const found = neighbours
        .map((end) => ({ end, ...nearestOn(point, from, end) }))
        .find(({ away, share, end }) => away < 1e-4 * distance(from, end) && share < 1);
      return found ? [{ path: paths[place], ...found }] : [];
    }),
  );
  return (to) => [
    { path: shape.paths[index], value: to },
    ...riders.map(({ path, end, share }) => ({ path, value: between(to, end, share) })),
  ];
}

/** Onto a point that is near, or else a line of the ground, or else the grid.
 * @param {Point} point @param {Path[]} moving the points that cannot be snapped to @returns {Point} */
export function snapped(point, moving = []) {
  const [reach, step, names] = [pixels(8), snapStep(), moving.map(fieldName)];
  const all = shapes().map((shape) => ({ shape, still: shape.paths.map((path) => !names.includes(fieldName(path))) }));
  const corner = all
    .flatMap(({ shape, still }) => shape.points.filter((_, index) => still[index]))
    .find((each) => distance(each, point) < reach);
  const onGrid = /** @type {Point} */ (point.map((value) => tidy(Math.round(value / step) * step)));
  if (corner) return corner;
  for (const { shape, still } of all.filter(({ shape }) => GROUND.includes(shape.kind))) {
    for (const [a, b] of sides(shape)
      .filter((side) => side.every((index) => still[index]))
      .map((side) => side.map((index) => shape.points[index]))) {
      const axis = Math.abs(b[0] - a[0]) >= Math.abs(b[1] - a[1]) ? 0 : 1;
      if (nearestOn(point, a, b).away < reach)
        return between(a, b, Math.min(Math.max((onGrid[axis] - a[axis]) / (b[axis] - a[axis] || 1), 0), 1));
    }
  }
  return onGrid;
}
