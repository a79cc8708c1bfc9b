(() => {
  if (window.ioplScript) return;
  window.ioplScript = true;

  // Streamlit adds a step to the history for every change of the address, so that Back would undo the mere
  // naming of what is open. Only another page, or a change in one of these parameters, is a step.
  const STEPS = ["study", "participant", "tab"];
  const place = (address) => {
    const url = new URL(address, location.href);
    return [url.pathname, ...STEPS.map((name) => url.searchParams.get(name))].join(" ");
  };
  const push = history.pushState.bind(history);
  history.pushState = (state, title, address) =>
    place(address ?? location.href) === place(location.href)
      ? history.replaceState(state, title, address)
      : push(state, title, address);

  // Pictures are drawn on the server, which hears of a new theme only with the next run.
  let requested = null;
  const followTheme = () => {
    const app = document.querySelector(".stApp");
    const drawn = document.querySelector("[data-drawn-theme]")?.dataset.drawnTheme;
    const redraw = document.querySelector(".st-key-redraw button");
    if (!app || !drawn || !redraw) return;
    const shown = getComputedStyle(app).colorScheme === "dark" ? "dark" : "light";
    if (shown === drawn) requested = null;
    else if (shown !== requested && !redraw.disabled) {
      requested = shown;
      redraw.click();
    }
  };
  setInterval(followTheme, 250);
})();
