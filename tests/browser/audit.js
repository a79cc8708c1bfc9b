// Checks of a drawn page. Each returns its faults as lines of text.
window.audit = (() => {
  const parentOf = (node) => node.parentElement ?? node.getRootNode().host;
  const within = (element, selector) => Boolean(element) && (element.matches(selector) || within(parentOf(element), selector));
  const everything = (root) =>
    [...root.querySelectorAll("*")].flatMap((element) => [element, ...(element.shadowRoot ? everything(element.shadowRoot) : [])]);
  const seen = (element) => element.checkVisibility({ visibilityProperty: true }) && element.getBoundingClientRect().width > 1;
  const ownText = (element) =>
    [...element.childNodes].filter((node) => node.nodeType === Node.TEXT_NODE).map((node) => node.data).join("").trim();

  // Streamlit's own markup is not ours to mend, but its colours and its controls' labels are.
  const OURS = "[data-testid=stHtml], [data-testid=stImage], [data-testid=stMarkdown], .stBidiComponent";
  const OURS_ANYWHERE = ["color-contrast", "label", "image-alt", "select-name", "aria-input-field-name"];

  async function accessibility(impacts = ["serious", "critical"], everywhere = false) {
    const { violations } = await axe.run(document, { resultTypes: ["violations"], elementRef: true });
    return violations.flatMap(({ id, nodes }) =>
      nodes
        .filter((node) => impacts.includes(node.impact))
        .filter((node) => everywhere || OURS_ANYWHERE.includes(id) || within(node.element, OURS))
        .map((node) => `${id}: ${node.html.slice(0, 160)} ${node.any[0]?.message ?? ""}`),
    );
  }

  function textSize(element) {
    const scale = element.getScreenCTM?.();
    return parseFloat(getComputedStyle(element).fontSize) * (scale ? Math.hypot(scale.a, scale.b) : 1);
  }

  function leastTextInImage(image) {
    const encoded = image.src.match(/^data:image\/svg\+xml;base64,(.*)/)?.[1];
    const sizes = [...atob(encoded ?? "").matchAll(/font-size="([\d.]+)"/g)].map((found) => Number(found[1]));
    return (Math.min(...sizes) * image.clientWidth) / image.naturalWidth;
  }

  function smallText(least = 12) {
    return everything(document.body).filter(seen).flatMap((element) => {
      const isImage = element instanceof HTMLImageElement;
      const size = isImage ? leastTextInImage(element) : ownText(element) ? textSize(element) : Infinity;
      return size < least - 0.05 ? [`${size.toFixed(1)} px: ${(isImage ? element.alt : ownText(element)).slice(0, 60)}`] : [];
    });
  }

  function sidewaysScroll() {
    return [document.documentElement, document.querySelector("[data-testid=stMain]")]
      .filter((element) => element.scrollWidth > element.clientWidth + 1)
      .map((element) => `The page is ${element.scrollWidth} px wide, in a window of ${element.clientWidth}.`);
  }

  return { accessibility, smallText, sidewaysScroll };
})();
