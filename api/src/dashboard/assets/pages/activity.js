// The live charts. They come from the database, so they cover every replica.

import { barChart, roundUpTime } from "../charts.js";
import { h } from "../dom.js";
import { clock, compact, count, dayAndMinute, duration, minute, number, sum } from "../format.js";
import { card } from "../widgets.js";

export function activityCards({ step_seconds, steps }) {
  const spansDays = step_seconds > 60;
  const axisTime = spansDays ? dayAndMinute : minute;
  const tipTime = spansDays ? dayAndMinute : clock;
  const axis = [axisTime(steps[0].start), axisTime(steps[steps.length / 2].start), "now"];
  const per = h("span.muted", `per ${duration(step_seconds * 1000)}`);
  const total = (name) => sum(steps.map((step) => step[name]));

  function chartCard(title, aside, [figure, caption], bar, options) {
    const bars = steps.map((step) => {
      const { tip, ...heights } = bar(step);
      return { key: step.start, tip: `${tipTime(step.start)} · ${tip}`, ...heights };
    });
    const chart = barChart({ bars, axis, format: compact, summary: `${title}: ${figure} ${caption}`, ...options });
    return card(title, aside, h("p.figure", h("strong", figure), " ", caption), chart);
  }

  const counter = (title, name, tone) =>
    chartCard(title, per.cloneNode(true), [number(total(name)), `${total(name) === 1 ? "job" : "jobs"} ${name}`],
      (step) => ({ value: step[name], tip: `${count(step[name], "job")} ${name}` }), { tone });

  const turns = total("turns");
  const mean = sum(steps.map((step) => step.mean_late_ms * step.turns)) / turns;
  const worst = Math.max(...steps.map((step) => step.max_late_ms));
  const lateness = (step) => ({
    value: step.mean_late_ms,
    peak: step.max_late_ms,
    tip: step.turns ? `mean ${duration(step.mean_late_ms)}, worst ${duration(step.max_late_ms)}` : "no turns",
  });
  return [
    counter("Throughput", "succeeded", "busy"),
    counter("Failures", "failed", "bad"),
    chartCard("Turn lateness", h("span.muted", "from due to done"),
      turns ? [duration(mean), `mean, ${duration(worst)} at worst`] : ["–", "no turns in this time"],
      lateness, { tone: "done", format: duration, ceiling: roundUpTime }),
  ];
}
