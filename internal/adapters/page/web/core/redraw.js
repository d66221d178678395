// Whatever changes calls redraw, and everything is brought up to date once in the next frame.

/** @type {(() => void)[]} */
const painters = [];
let due = false;

/** @param {() => void} painter */
export function onRedraw(painter) {
  painters.push(painter);
}

export function redraw() {
  if (due) return;
  due = true;
  requestAnimationFrame(() => {
    due = false;
    for (const paint of painters) {
      try {
        paint();
      } catch (error) {
        reportError(error); // one part's fault must not freeze the others
      }
    }
  });
}

addEventListener("resize", redraw);
