// Saves a chart from the reader's own browser, which has the fonts that it was measured for.
export async function saveFigure(svg, name, format) {
  let file = new Blob([svg], { type: "image/svg+xml" });
  if (format === "png") {
    const image = new Image();
    image.src = "data:image/svg+xml," + encodeURIComponent(svg);
    await image.decode();
    // Three pixels to one is about 300 dpi across a page. Browsers refuse a much larger canvas.
    const scale = Math.min(3, Math.sqrt(16e6 / (image.width * image.height)));
    const canvas = document.createElement("canvas");
    canvas.width = image.width * scale;
    canvas.height = image.height * scale;
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    file = await new Promise((done) => canvas.toBlob(done, "image/png"));
  }
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = `${name}.${format}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
