// Adds a pixel zoom and a wipe below each row of golden, actual and difference images.
"use strict";

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function pixelOf(image, x, y) {
  if (x >= image.naturalWidth || y >= image.naturalHeight) return "outside";
  const context = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
  context.drawImage(image, x, y, 1, 1, 0, 0, 1, 1);
  return `rgba ${context.getImageData(0, 0, 1, 1).data.join(" ")}`;
}

function addZoom(row, images, inspector) {
  const canvases = [...inspector.querySelectorAll("canvas")];
  const scale = inspector.querySelector("select");
  const markers = images.map(image => {
    const marker = document.createElement("div");
    marker.className = "marker";
    image.after(marker);
    return marker;
  });
  let x = Number(row.dataset.x);
  let y = Number(row.dataset.y);

  function draw() {
    const zoom = Number(scale.value);
    canvases.forEach((canvas, index) => {
      const image = images[index];
      canvas.width = image.clientWidth;
      canvas.height = 176;
      const left = Math.round((canvas.width - zoom) / 2);
      const top = Math.round((canvas.height - zoom) / 2);
      const context = canvas.getContext("2d");
      context.imageSmoothingEnabled = false;
      context.drawImage(image, left - x * zoom, top - y * zoom, image.naturalWidth * zoom, image.naturalHeight * zoom);
      for (const [color, gap] of [["black", 0.5], ["white", 1.5]]) {
        context.strokeStyle = color;
        context.strokeRect(left - gap, top - gap, zoom + 2 * gap, zoom + 2 * gap);
      }
      canvas.nextElementSibling.textContent = index < 2 ? pixelOf(image, x, y) : `pixel ${x},${y}`;
      const shown = image.clientWidth / image.naturalWidth;
      markers[index].style.left = `${Math.min(x + 0.5, image.naturalWidth) * shown}px`;
      markers[index].style.top = `${Math.min(y + 0.5, image.naturalHeight) * shown}px`;
      image.classList.toggle("enlarged", shown > 1);
    });
  }

  function move(toX, toY) {
    x = clamp(Math.floor(toX), 0, Math.max(...images.map(image => image.naturalWidth)) - 1);
    y = clamp(Math.floor(toY), 0, Math.max(...images.map(image => image.naturalHeight)) - 1);
    row.focus({ preventScroll: true });
    draw();
  }

  for (const image of images) {
    image.addEventListener("click", event => {
      const shown = image.clientWidth / image.naturalWidth;
      move(event.offsetX / shown, event.offsetY / shown);
    });
  }
  for (const canvas of canvases) {
    canvas.addEventListener("click", event => {
      const from = (offset, side) => (offset - side / 2) / Number(scale.value) + 0.5;
      move(x + from(event.offsetX, canvas.clientWidth), y + from(event.offsetY, canvas.clientHeight));
    });
  }
  row.tabIndex = 0;
  row.addEventListener("keydown", event => {
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (!step) return;
    event.preventDefault();
    move(x + step[0], y + step[1]);
  });
  scale.addEventListener("change", draw);
  new ResizeObserver(draw).observe(row);
}

function addWipe(images, wipe) {
  const stack = wipe.querySelector(".stack");
  const slider = wipe.querySelector("input");
  const widest = Math.max(...images.map(image => image.naturalWidth));
  stack.querySelectorAll("img").forEach((layer, index) => {
    layer.src = images[index].src;
    layer.style.width = `${(100 * images[index].naturalWidth) / widest}%`;
    layer.classList.toggle("enlarged", widest < 640);
  });
  const update = () => wipe.style.setProperty("--split", `${slider.value}%`);
  const drag = event => {
    if (event.buttons !== 1) return;
    slider.value = (100 * (event.clientX - stack.getBoundingClientRect().left)) / stack.clientWidth;
    update();
  };
  slider.addEventListener("input", update);
  stack.addEventListener("pointerdown", drag);
  stack.addEventListener("pointermove", drag);
}

addEventListener("load", () => {
  for (const row of document.querySelectorAll(".compared")) {
    const images = [...row.querySelectorAll("img")];
    const inspector = document.getElementById("inspector").content.cloneNode(true);
    addZoom(row, images, inspector);
    addWipe(images, inspector.querySelector(".wipe"));
    row.after(inspector);
  }
});
