const form = document.getElementById("weights");
const inputs = [...form.querySelectorAll("input")];
const shares = [...form.querySelectorAll(".sliders output")];
const tiles = [...form.querySelectorAll(".tiles output")];
const markers = [...document.querySelectorAll(".marker")];

// The point is undefined while every weight is zero.
function show(point) {
  document.getElementById("hint").textContent = point
    ? "The ring on the charts follows the sliders. Every setting was solved and certified."
    : "Give at least one weight above zero.";
  shares.forEach((share, j) => { share.textContent = Math.round(100 * (point ? point.Weights[j] : 0)) + "%"; });
  tiles.forEach((tile, k) => { tile.textContent = point ? point.Figures[k] : "none"; });
  markers.forEach((marker, k) => {
    marker.hidden = !point;
    if (point) {
      marker.style.left = 100 * point.Places[k][0] + "%";
      marker.style.top = 100 * point.Places[k][1] + "%";
    }
  });
}

const recommended = sliders.Points[sliders.Points.length - 1];
form.addEventListener("input", () => {
  const setting = inputs.reduce((number, input) => number * (sliders.Steps + 1) + Number(input.value), 0);
  show(sliders.Points[sliders.Index[setting]]);
});
form.addEventListener("reset", () => setTimeout(() => show(recommended)));
show(recommended);
