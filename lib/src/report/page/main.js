async function showPage() {
  const data = JSON.parse(document.getElementById("data").textContent);
  Chart.defaults.color = INK;
  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  if (data.funder) showFunder(data.funder);
  else if (data.sweep) showSweep(data.sweep);
  else if (data.fits) await showFits(data.fits, data.runs);
  else if (data.fit) await showFit(data.fit);
  else if (data.plan) await showPlan(data.plan);
  else await (data.runs.length > 1 ? showComparison(data.runs) : showRun(data.runs[0]));
  document.querySelector("main").append(element("footer", {}, `Made by Skerry ${data.version}. Charts by Chart.js (MIT licence).`));
}

showPage().then(() => {
  document.body.dataset.readyAfter = performance.now();
});
