"""Which night it is, by the local clock."""

from datetime import date, datetime, time, timedelta, tzinfo

from wled_daemon._config.settings import NightConfig


def night_at(
    config: NightConfig, now_s: float, zone: tzinfo | None = None
) -> tuple[int | None, float]:
    """The number of the day on which this night began, or None by day, and when that changes.

    Each night is one stretch of real time, also if the clocks go back or forward in it.
    """

    def moment(day: date, seconds: int) -> float:
        return (datetime.combine(day, time(), zone) + timedelta(seconds=seconds)).timestamp()

    day = datetime.fromtimestamp(now_s, zone).date() - timedelta(days=2)
    while True:
        end_s = moment(day + timedelta(days=config.to_s < config.from_s), config.to_s)
        start_s = moment(day, config.from_s)
        if now_s < end_s and start_s < end_s:
            return (None, start_s) if now_s < start_s else (day.toordinal(), end_s)
        day += timedelta(days=1)
