package datafile

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// A TimeUnit is the unit of elapsed time. Zero is none in particular.
type TimeUnit int

// A year is 365.25 days, and a month is a twelfth of that.
const (
	Seconds TimeUnit = 1
	Minutes TimeUnit = 60
	Hours   TimeUnit = 3600
	Days    TimeUnit = secondsPerDay
	Weeks   TimeUnit = 7 * Days
	Months  TimeUnit = Years / 12
	Years   TimeUnit = 365*Days + Days/4
)

// timeUnits gives the name and the symbols of each unit.
var timeUnits = map[TimeUnit][]string{
	Seconds: {"seconds", "s", "sec"},
	Minutes: {"minutes", "min"},
	Hours:   {"hours", "h", "hr"},
	Days:    {"days", "d"},
	Weeks:   {"weeks"},
	Months:  {"months"},
	Years:   {"years", "yr"},
}

// ParseTimeUnit reads a unit's name, in the singular or the plural, or its symbol.
func ParseTimeUnit(name string) (TimeUnit, error) {
	word := strings.ToLower(trim(name))
	for unit, names := range timeUnits {
		if slices.Contains(names, word) || names[0] == word+"s" {
			return unit, nil
		}
	}
	return 0, fmt.Errorf("%s is not a unit of time; use seconds, minutes, hours, days, weeks, months or years", quote(name))
}

func (u TimeUnit) String() string {
	if names, ok := timeUnits[u]; ok {
		return names[0]
	}
	return ""
}

// fittingUnit returns the largest unit up to days of which a span holds three.
func fittingUnit(seconds float64) TimeUnit {
	for _, unit := range []TimeUnit{Days, Hours, Minutes} {
		if seconds >= 3*float64(unit) {
			return unit
		}
	}
	return Seconds
}

// addTimes turns dates and clock times into elapsed time. All columns share one
// origin and one unit, so that a formula can subtract one from another.
func (d *Data) addTimes(readers []columnReader, unit TimeUnit) error {
	columns := slices.DeleteFunc(slices.Clone(readers), func(col columnReader) bool { return col.times == nil })
	if len(columns) == 0 {
		return nil
	}
	first := columns[0].times[0]
	for _, col := range columns {
		if err := d.settleTimes(col, first); err != nil {
			return err
		}
		d.Times = append(d.Times, col.name)
	}
	earliest, latest, hasClock := columns[0].times[0], columns[0].times[0], false
	for _, col := range columns {
		for _, m := range col.times {
			if m.since(earliest) < 0 {
				earliest = m
			} else if m.since(latest) > 0 {
				latest = m
			}
			hasClock = hasClock || m.hasClock
		}
	}
	switch d.TimeUnit = unit; {
	case unit != 0:
	case hasClock:
		d.TimeUnit = fittingUnit(latest.since(earliest))
	default:
		d.TimeUnit = Days
	}
	for _, col := range columns {
		for _, m := range col.times {
			col.values[m.row] = m.since(earliest) / float64(d.TimeUnit)
		}
	}
	remark := ""
	switch {
	case first.year == 0 && strings.Count(first.cell, ":") == 1:
		remark = ", taking the times as hours and minutes"
	case first.year != 0 && hasClock && !first.zoned && latest.since(earliest) > secondsPerDay:
		remark = ", with no change of the clocks for daylight saving"
	}
	d.Notes = append(d.Notes, d.file.note(place{}, "read %s as %s since %s (line %d)%s",
		List(d.Times), d.TimeUnit, earliest.cell, d.lines[earliest.row], remark))
	return nil
}

// settleTimes refuses a column whose times could be placed in two ways, or cannot
// be compared with the file's first.
func (d *Data) settleTimes(col columnReader, first moment) error {
	for _, m := range col.times {
		fault := ""
		switch {
		case (m.year == 0) != (first.year == 0):
			fault = "has a date; write the date and the time in one cell, as in 2024-01-31 14:30"
		case m.zoned != first.zoned:
			fault = "has a time zone; give all times a zone, or none"
		}
		if fault != "" {
			return d.Errorf(m.row, col.name, "only one of %s and %s (line %d) %s", quote(m.cell), quote(first.cell), d.lines[first.row], fault)
		}
	}
	if first.year == 0 {
		return d.checkMidnight(col)
	}
	return d.orderDates(col)
}

// orderDates reads dates such as 01/02/2024 in the one order that makes all of
// them valid.
func (d *Data) orderDates(col columnReader) error {
	var doubtful, dayFirst, monthFirst *moment
	for i := range col.times {
		switch m := &col.times[i]; {
		case !m.unordered || m.day == m.month:
		case m.day > 12:
			dayFirst = m
		case m.month > 12:
			monthFirst = m
		case doubtful == nil:
			doubtful = m
		}
	}
	const remedy = "write the dates as year-month-day, as in 2024-01-31"
	switch {
	case dayFirst != nil && monthFirst != nil:
		return d.Errorf(monthFirst.row, col.name, "%s has the month first, but %s (line %d) has the day first; %s",
			quote(monthFirst.cell), quote(dayFirst.cell), d.lines[dayFirst.row], remedy)
	case monthFirst != nil:
		for i := range col.times {
			if m := &col.times[i]; m.unordered {
				m.month, m.day = m.day, m.month
			}
		}
	case dayFirst == nil && doubtful != nil:
		m := doubtful
		return d.Errorf(m.row, col.name, "%s could be %s or %s; %s", quote(m.cell),
			midnight(m.year, m.month, m.day).Format("2 January"), midnight(m.year, m.day, m.month).Format("2 January"), remedy)
	}
	return nil
}

// checkMidnight judges clock times that go back, as they do for a new subject but
// also on a new day. A step of half a day is more likely one across midnight.
func (d *Data) checkMidnight(col columnReader) error {
	back, leap := 0, 0
	for i, m := range col.times {
		if m.seconds > secondsPerDay && !m.zoned {
			return nil // These are durations.
		}
		step := m.seconds - col.times[max(i-1, 0)].seconds
		if step < 0 && back == 0 {
			back = i
		}
		if math.Abs(step) >= secondsPerDay/2 && (leap == 0 || step < 0) {
			leap = i
		}
	}
	switch {
	case back > 0 && leap > 0:
		return d.Errorf(col.times[leap].row, col.name, "%s follows %s, so the times may pass midnight; add the date, as in 2024-01-31 14:30",
			quote(col.times[leap].cell), quote(col.times[leap-1].cell))
	case back > 0:
		m := col.times[back]
		d.Notes = append(d.Notes, d.file.note(place{d.lines[m.row], col.name},
			"the clock goes back to %s, and all times were taken to be on one day; add the dates if they are not", m.cell))
	}
	return nil
}
