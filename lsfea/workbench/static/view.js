// Where the section lies on the screen: pan, zoom and the grid. Both axes always have the same scale.

import { byId, outline, roundStep, svg, tidy } from "./dom.js";
import { on, set } from "./store.js";

const canvas = /** @type {SVGSVGElement} */ (byId("section"));
const view = { x: 0, y: 0, scale: 20 };
/** The box that was last fitted, until the user pans or zooms. @type {number[] | null} */
let fitted = null;

/** @param {number[]} point @returns {Point} */
export const toScreen = ([x, y]) => [(x - view.x) * view.scale, (view.y - y) * view.scale];

/** @param {MouseEvent} event @returns {Point} */
export function toWorld(event) {
  const box = canvas.getBoundingClientRect();
  return [view.x + (event.clientX - box.left) / view.scale, view.y - (event.clientY - box.top) / view.scale];
}

/** The length that so many pixels stand for. @param {number} count */
export const pixels = (count) => count / view.scale;
export const snapStep = () => roundStep(pixels(5));

/** @param {number[]} point */
export function isInView(point) {
  const [x, y] = toScreen(point);
  return x >= 0 && y >= 0 && x <= canvas.clientWidth && y <= canvas.clientHeight;
}

/** @param {number[]} box */
function scaleFor([left, bottom, right, top]) {
  const [width, height] = [canvas.clientWidth - 110, canvas.clientHeight - 110];
  return Math.max(Math.min(width / (right - left || 1), height / (top - bottom || 1)), 1e-9);
}

/** Whether a box is partly out of sight or has become small, in a view that the user has not chosen.
 * @param {number[]} box */
export const fitsBadly = (box) =>
  fitted !== null && (!isInView(box.slice(0, 2)) || !isInView(box.slice(2)) || scaleFor(box) > 1.5 * view.scale);

/** @param {number[]} box */
export function fit(box) {
  const [left, bottom, right, top] = (fitted = box);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  if (!width || !height) return;
  view.scale = scaleFor(box);
  [view.x, view.y] = [(left + right - pixels(width + 20)) / 2, (bottom + top + pixels(height + 20)) / 2];
  set("view");
}

/** @param {number} x @param {number} y in pixels */
export function pan(x, y) {
  [view.x, view.y, fitted] = [view.x - pixels(x), view.y + pixels(y), null];
  set("view");
}

/** @param {number} factor @param {Point} about */
export function zoom(
  factor,
  [x, y] = [view.x + pixels(canvas.clientWidth / 2), view.y - pixels(canvas.clientHeight / 2)],
) {
  if (view.scale * factor < 1e-6 || view.scale * factor > 1e5) return;
  Object.assign(view, { x: x + (view.x - x) / factor, y: y + (view.y - y) / factor, scale: view.scale * factor });
  pan(0, 0);
}

on(["view"], () => {
  const [width, height, step] = [canvas.clientWidth, canvas.clientHeight, roundStep(pixels(60))];
  /** @param {number} from @param {number} length */
  const marks = (from, length) =>
    Array.from({ length: Math.ceil(pixels(length) / step) }, (_, index) =>
      tidy((Math.ceil(from / step) + index) * step),
    );
  const xs = marks(view.x, width).map((x) => [x, toScreen([x, 0])[0]]);
  const ys = marks(view.y - pixels(height), height).map((y) => [y, toScreen([0, y])[1]]);
  byId("grid").replaceChildren(
    svg("path", {
      d: outline([
        ...xs.map(([, x]) => [
          [x, 0],
          [x, height],
        ]),
        ...ys.map(([, y]) => [
          [0, y],
          [width, y],
        ]),
      ]),
    }),
    ...xs.map(([label, x]) => svg("text", { x: x + 3, y: height - 4 }, String(label))),
    ...ys
      .filter(([, y]) => y > 14 && y < height - 16)
      .map(([label, y]) => svg("text", { x: 4, y: y - 3 }, String(label))),
  );
  const [x, y] = toScreen(origin);
  byId("world").setAttribute("transform", `matrix(${view.scale} 0 0 ${-view.scale} ${x} ${y})`);
});

/** Meshes are drawn from this point. A browser keeps too few digits for survey coordinates. @type {Point} */
export const origin = [0, 0];

canvas.addEventListener(
  "wheel",
  (event) => (
    event.preventDefault(),
    zoom(Math.exp((-Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY), 100)) / 600), toWorld(event))
  ),
  { passive: false },
);
new ResizeObserver(() => (fitted ? fit(fitted) : set("view"))).observe(canvas);
