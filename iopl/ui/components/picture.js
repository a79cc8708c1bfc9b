// Shows the widest drawing that fits. The drawings come from plots/svg.py, which escapes all text.
import { saveFigure } from "./download.js";

export default function ({ data, parentElement, setTriggerValue }) {
  const frame = parentElement.querySelector(".frame");
  const buttons = parentElement.querySelector(".save");
  let shown;
  const fit = () => {
    const room = frame.clientWidth;
    const drawing = data.drawings.find((each) => each.width <= room) ?? data.drawings.at(-1);
    if (drawing === shown || !room) return;
    shown = drawing;
    frame.innerHTML = drawing.svg;
    const svg = frame.firstElementChild;
    svg.style.maxWidth = `${drawing.width * (drawing === data.drawings[0] ? 1 : 1.15)}px`;
    buttons.style.maxWidth = svg.style.maxWidth;
    // Left in place, the title would pop up wherever the pointer rests.
    const title = svg.querySelector("title");
    svg.setAttribute("aria-label", title.textContent);
    for (const button of buttons.children) {
      button.setAttribute("aria-label", `Download as ${button.textContent}: ${title.textContent}`);
    }
    title.remove();
  };
  buttons.hidden = !data.name;
  buttons.onclick = async ({ target }) => {
    if (!target.value) return;
    await saveFigure(data.file, data.name, target.value);
    if (data.recorded) setTriggerValue("saved", target.value);
  };
  frame.onclick = ({ target }) => {
    const picked = target.closest("[data-pick]");
    if (picked) setTriggerValue("pick", picked.dataset.pick);
  };
  fit();
  const observer = new ResizeObserver(() => requestAnimationFrame(fit));
  observer.observe(frame);
  // An update runs this again without cleaning up, and the last run's drawings must not come back.
  frame.observer?.disconnect();
  frame.observer = observer;
  return () => observer.disconnect();
}
