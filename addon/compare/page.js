"use strict";

for (const copy of document.querySelectorAll("img[data-same]")) {
  copy.src = document.getElementById(copy.dataset.same).src;
}

for (const wipe of document.querySelectorAll(".wipe")) {
  const slider = wipe.querySelector("input");
  const follow = () => wipe.style.setProperty("--at", `${slider.value}%`);
  slider.addEventListener("input", follow);
  follow();
}

// Enlarged pixels stay square; a picture that is reduced is filtered, or thin things would vanish.
const fit = (image) => image.classList.toggle("enlarged", image.clientWidth > image.naturalWidth);
const sizes = new ResizeObserver((entries) => entries.forEach((entry) => fit(entry.target)));
for (const image of document.images) {
  sizes.observe(image);
  image.addEventListener("load", () => fit(image));
}
