// Axes count the hours that really pass. The plant's clock comes with the page, and is read through
// UTC alone, so the browser's zone never matters.

const HOUR = 3600, DAY = 24 * HOUR, WEEK = 7 * DAY, FIRST_MONDAY = 4 * DAY;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const TICK_STEPS = [5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880].map((minutes) => 60 * minutes);

/** `settings` holds each second at which the clock is set, and what it then shows. */
function plantClock(settings) {
  const offsets = settings.map(([second, shown]) => shown - second);
  const settingAt = (second) => Math.max(settings.findLastIndex(([begin]) => begin <= second), 0);
  const dateOf = (shown) => new Date(1000 * shown);
  const timeText = (date) => date.toISOString().slice(11, date.getUTCSeconds() ? 19 : 16);
  const weekday = (date) => WEEKDAYS[date.getUTCDay()];
  const dayText = (date) => `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;

  /** Where the clocks go back, a time also says which of the two it is. */
  function read(hours) {
    const second = Math.round(hours * HOUR), own = settingAt(second), shown = second + offsets[own];
    const alike = offsets.flatMap((offset, at) => (settingAt(shown - offset) === at ? [at] : []));
    const which = alike.length < 2 ? "" : alike[0] === own ? " (1st)" : " (2nd)";
    const date = dateOf(shown);
    return { day: `${weekday(date)} ${dayText(date)}`, time: timeText(date) + which };
  }

  const moment = (hours) => Object.values(read(hours)).join(" ");

  return {
    moment,
    times: (begin, end) => [begin, end].map((at) => (end - begin < 24 ? read(at).time : moment(at))).join("–"),
    span: (begin, end) =>
      `${moment(begin)} to ${read(begin).day === read(end).day ? read(end).time : moment(end)}`,
    /** At round times of the clock, so unevenly where the clocks change. */
    ticks(from, to, most) {
      const least = ((to - from) * HOUR) / most;
      const step = TICK_STEPS.find((each) => each >= least) ?? Math.ceil(least / WEEK) * WEEK;
      const ticks = { tickvals: [], ticktext: [] };
      let dayBefore;
      offsets.forEach((offset, at) => {
        const first = Math.ceil((from * HOUR + offset - FIRST_MONDAY) / step) * step + FIRST_MONDAY;
        for (let shown = first; shown - offset <= to * HOUR; shown += step) {
          if (settingAt(shown - offset) !== at) continue;
          const hours = (shown - offset) / HOUR, date = dateOf(shown), { day, time } = read(hours);
          const short = `${time}<br>${day === dayBefore ? " " : day}`;
          ticks.tickvals.push(hours);
          ticks.ticktext.push(step < DAY ? short : `${weekday(date)}<br>${dayText(date)}`);
          dayBefore = day;
        }
      });
      return { tickmode: "array", ...ticks };
    },
  };
}

/** For an instance without a start. */
function hourClock() {
  const hour = (hours) => String(+hours.toFixed(4));
  return {
    moment: (hours) => `hour ${hour(hours)}`,
    times: (begin, end) => `${hour(begin)}–${hour(end)}`,
    span: (begin, end) => `hour ${hour(begin)} to ${hour(end)}`,
    ticks: (from, to, most) => ({ nticks: Math.ceil(most), tickformat: "~f", ticksuffix: " h" }),
  };
}
