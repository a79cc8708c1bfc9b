// Shows a chart in Plotly. Its text comes from plots/chart/interactive.py, which escapes it.
import { saveFigure } from "./download.js";

/**
 * @typedef {object} ChartData
 * @property {string} script The address of plotly.js, relative to the dashboard's.
 * @property {object[]} traces
 * @property {{width: number, layout: any}[]} layouts The widest first.
 * @property {string} title
 * @property {string} description
 * @property {string} heading
 * @property {boolean} selects
 * @property {boolean} picks
 * @property {boolean} drags
 * @property {string} name Of the file to download. Empty if there is none.
 * @property {string} file
 * @property {boolean} recorded
 *
 * @typedef {(name: string, value: unknown) => void} Send
 * @typedef {HTMLElement & {layout: any, _fullLayout: any, _dragged?: boolean, _dragging?: boolean, retire?: () => void, on: Function, removeAllListeners: Function}} Plot
 */

const page = /** @type {{Plotly?: any, ioplPlotly?: Promise<any>}} */ (/** @type {unknown} */ (window));
/** An edge that moved by less than this share of its axis was only rounded to a pixel. */
const LEAST_MOVE = 0.006;
/** Within this many pixels of an edge, the pointer takes hold of it. */
const REACH = 12;
/** After this many milliseconds with no update, Python has refused a drag. */
const REFUSED_AFTER = 2500;
/** The most milliseconds by which a chart's update waits for the rest of the page. */
const LONGEST_WAIT = 300;

/** @param {{data: ChartData, parentElement: HTMLElement, setTriggerValue: Send}} component */
export default function ({ data, parentElement, setTriggerValue }) {
  /** @param {string} selector */
  const part = (selector) => /** @type {HTMLElement} */ (parentElement.querySelector(selector));
  const plot = /** @type {Plot} */ (part(".plot"));
  const frame = part(".iopl-chart");
  frame.setAttribute("aria-label", data.title);
  part(".heading").textContent = data.heading;
  part(".alternative").textContent = data.description;

  /** @param {string} format */
  const save = async (format) => {
    await saveFigure(data.file, data.name, format);
    if (data.recorded) setTriggerValue("saved", format);
  };
  part(".save").hidden = !data.name;
  for (const button of part(".save").querySelectorAll("button")) {
    button.setAttribute("aria-label", `Download as ${button.textContent}: ${data.title}`);
    button.onclick = () => save(button.value);
  }

  // Streamlit tidies up only when the chart goes. A resize must not bring back the data of an earlier run.
  plot.retire?.();
  let drawnWidth = 0;
  let isCurrent = true;
  const draw = async () => {
    const width = plot.clientWidth;
    if (!width || width === drawnWidth) return;
    drawnWidth = width;
    const { layout } = data.layouts.find((each) => each.width <= width) ?? data.layouts[data.layouts.length - 1];
    // Room is kept at once, so that the page does not jump when Plotly arrives.
    plot.style.height = `${layout.height}px`;
    const Plotly = await loadPlotly(data.script).catch(() => null);
    // Plotly holds the browser up while it draws, so the words and numbers of an update go first.
    if (plot.layout) await runPainted();
    if (!isCurrent) return;
    frame.classList.toggle("failed", !Plotly);
    if (!Plotly) {
      plot.style.height = "0";
      part(".alternative").textContent = `The chart could not be loaded. Reload the page. ${data.description}`;
      return;
    }
    const own = { ...structuredClone(layout), ...behaviour(data, layout), width };
    const hasSameAxes = plot.layout?.uirevision === own.uirevision;
    const zoom = hasSameAxes ? ranges(plot.layout) : null;
    if (hasSameAxes) own.dragmode = plot.layout.dragmode;
    // Other axes are drawn afresh, so that a reset goes back to their ranges and not to the first ones.
    const render = hasSameAxes ? Plotly.react : Plotly.newPlot;
    await render(plot, structuredClone(data.traces), own, configuration(Plotly, data, save));
    // Plotly does not keep a zoom through every update. Put in the layout, it would be what a reset returns to.
    if (zoom && JSON.stringify(zoom) !== JSON.stringify(ranges(plot.layout))) await Plotly.relayout(plot, zoom);
    if (isCurrent) listen(plot, data, layout, setTriggerValue, () => setTimeout(redraw, REFUSED_AFTER));
  };
  const redraw = () => {
    drawnWidth = 0;
    if (isCurrent) draw();
  };
  draw();
  const observer = new ResizeObserver(() => requestAnimationFrame(draw));
  observer.observe(plot);
  plot.retire = () => {
    isCurrent = false;
    observer.disconnect();
  };
  return () => {
    plot.retire?.();
    setTimeout(() => plot.isConnected || page.Plotly?.purge(plot));
  };
}

/** Resolves once Streamlit's run has ended, or has gone on for a while, and a frame has been painted. */
async function runPainted() {
  const deadline = performance.now() + LONGEST_WAIT;
  do {
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  } while (document.querySelector("[data-test-script-state=running]") && performance.now() < deadline);
}

/** @param {any} layout */
function ranges(layout) {
  return { "xaxis.range": [...layout.xaxis.range], "yaxis.range": [...layout.yaxis.range] };
}

/**
 * Once for all the charts of a tab.
 * @param {string} address
 */
function loadPlotly(address) {
  page.ioplPlotly ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    // Streamlit finds its own scripts from the address first opened, so this holds under any base path.
    script.src = new URL(address, performance.getEntriesByType("navigation")[0]?.name ?? location.href).href;
    script.onload = () => resolve(page.Plotly);
    script.onerror = () => {
      delete page.ioplPlotly;
      reject(new Error("Plotly could not be loaded."));
    };
    document.head.append(script);
  });
  return page.ioplPlotly;
}

/**
 * @param {ChartData} data
 * @param {any} layout
 */
function behaviour(data, layout) {
  const tool = data.selects ? "select" : "zoom";
  return {
    // A finger scrolls the page, until a tool is chosen in the toolbar.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : tool,
    // A zoom and hidden series outlast an update, unless the axes have changed.
    uirevision: JSON.stringify([data.title, data.heading, layout.xaxis.range, layout.yaxis.range]),
    // Python has the last word on where a dragged rectangle stands, and on what is selected.
    editrevision: Math.random(),
    selectionrevision: Math.random(),
  };
}

/**
 * @param {any} Plotly
 * @param {ChartData} data
 * @param {(format: string) => void} save
 */
function configuration(Plotly, data, save) {
  /** @type {unknown[]} */
  const buttons = ["zoom2d", "resetScale2d"];
  if (data.selects) buttons.unshift("select2d");
  if (data.name) {
    buttons.push({ name: "download", title: "Download", icon: Plotly.Icons.camera, click: () => save("png") });
  }
  return {
    modeBarButtons: [buttons],
    displayModeBar: true,
    displaylogo: false,
    showSendToCloud: false,
    showTips: false,
    showAxisRangeEntryBoxes: false,
    scrollZoom: false,
    typesetMath: false,
    doubleClick: "reset",
    edits: { shapePosition: data.drags },
  };
}

/**
 * @param {Plot} plot
 * @param {ChartData} data
 * @param {any} layout As Python sent it.
 * @param {Send} send
 * @param {() => void} afterDrag
 */
function listen(plot, data, layout, send, afterDrag) {
  let pressed = { x: 0, y: 0 };
  plot.onpointerdown = (event) => {
    const { left, top } = plot.getBoundingClientRect();
    pressed = { x: event.clientX - left, y: event.clientY - top };
    const shape = /** @type {Element} */ (event.target).closest(".shapelayer [data-index]");
    if (data.drags && shape && event.pointerType === "mouse") {
      const index = Number(shape.getAttribute("data-index"));
      addEventListener("mouseup", () => dropAtOnce(index), { capture: true, once: true });
    }
  };
  /**
   * @param {string} name
   * @param {boolean} wanted
   * @param {(event: any) => void} handler
   */
  const on = (name, wanted, handler) => {
    plot.removeAllListeners(name);
    if (wanted) plot.on(name, handler);
  };
  on("plotly_selected", data.selects, (event) => {
    if (event?.range) send("select", { x: event.range.x, y: event.range.y });
  });
  on("plotly_deselect", data.selects, () => send("select", { cleared: true }));
  on("plotly_click", data.picks, (event) => {
    const [id] = [event.points[0]?.customdata].flat();
    if (id !== undefined && id !== "") send("pick", id);
  });
  on("plotly_relayout", data.drags, (changes) => {
    const index = Object.keys(changes)[0]?.match(/^shapes\[(\d+)\]\./)?.[1];
    if (index !== undefined) dropped(Number(index));
  });

  /**
   * Plotly would redraw every point before it reported a drop, and Python's answer redraws them anyway.
   * @param {number} index
   */
  function dropAtOnce(index) {
    if (!plot._dragged) return;
    plot._dragging = false;
    dropped(index);
  }

  /** @param {number} index */
  function dropped(index) {
    const before = layout.shapes[index];
    const edges = movedEdges(before, plot._fullLayout.shapes[index], plot.layout);
    // Plotly takes the outer thirds of an edge for corners, and moves the whole of a thin rectangle.
    const held = heldEdges(before, pressed, plot._fullLayout);
    for (const edge of Object.keys(edges)) if (!held.includes(edge)) delete edges[edge];
    if (Object.keys(edges).length) send("drag", { id: before.name, edges });
    afterDrag();
  }
}

/**
 * The edge under the pointer, or at a corner the two.
 * @param {Record<string, number>} shape
 * @param {Record<string, number>} pointer In pixels from the plot's top left corner.
 * @param {any} layout
 */
function heldEdges(shape, pointer, layout) {
  return ["x", "y"].flatMap((letter) => {
    const axis = layout[`${letter}axis`];
    /** @param {string} edge */
    const distance = (edge) => Math.abs(axis._offset + axis.d2p(shape[edge]) - pointer[letter]);
    const [nearest] = [`${letter}0`, `${letter}1`].sort((a, b) => distance(a) - distance(b));
    return distance(nearest) <= REACH ? [nearest] : [];
  });
}

/**
 * Plotly reports all four edges, each a little off.
 * @param {Record<string, number>} before
 * @param {Record<string, number>} after
 * @param {any} layout
 */
function movedEdges(before, after, layout) {
  /** @type {Record<string, number>} */
  const edges = {};
  for (const edge of ["x0", "x1", "y0", "y1"]) {
    const { type, range } = layout[`${edge[0]}axis`];
    const straight = type === "log" ? Math.log10 : Number;
    const share = (straight(after[edge]) - straight(before[edge])) / (range[1] - range[0]);
    if (Math.abs(share) > LEAST_MOVE) edges[edge] = after[edge];
  }
  return edges;
}
