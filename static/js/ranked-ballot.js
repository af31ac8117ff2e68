// Tapping an option gives it the next place, and tapping it again takes that back.
// The lists beside the options hold the ballot, and work without this.
for (const ballot of document.querySelectorAll(".places")) {
  const lists = [...ballot.querySelectorAll("select")];
  const placesInUse = () => [...new Set(lists.map((list) => Number(list.value)).filter(Boolean))];

  function toggle(chosen) {
    const wasRanked = chosen.value !== "";
    chosen.value = "";
    const places = placesInUse().sort((a, b) => a - b);
    for (const list of lists) list.value = places.indexOf(Number(list.value)) + 1 || "";
    if (!wasRanked) chosen.value = places.length + 1;
  }

  for (const list of lists) {
    const [label] = list.labels;
    label.addEventListener("click", (event) => {
      event.preventDefault();
      toggle(list);
      const words = { option: label.textContent, place: list.selectedOptions[0].text };
      const sentence = ballot.dataset.placed.replace(/{(\w+)}/g, (_, key) => words[key]);
      document.getElementById("announcer").textContent = sentence;
    });
  }
  ballot.querySelector("[data-with-script]").hidden = false;
}
