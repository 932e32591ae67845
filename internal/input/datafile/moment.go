package datafile

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A moment is a date, a date with a time, or a clock time.
type moment struct {
	cell string
	row  int

	year, month, day int     // all zero for a clock time
	seconds          float64 // since midnight; in UTC if zoned

	unordered bool // written as 01/02/2024, so month and day may have to be swapped
	hasClock  bool
	zoned     bool
}

const secondsPerDay = 86400

var (
	yearFirst  = regexp.MustCompile(`^(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|-(\d\d)$)`)
	yearLast   = regexp.MustCompile(`^(\d\d?)[-/.](\d\d?)[-/.](\d{4})`)
	dayFirst   = regexp.MustCompile(`^(\d\d?)[- ]([A-Za-z]{3,9})\.?[- ](\d{4})`)
	monthFirst = regexp.MustCompile(`^([A-Za-z]{3,9})\.? (\d\d?),? (\d{4})`)
	clockTime  = regexp.MustCompile(`^(?i)(\d{1,5}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?:[ \x{a0}\x{202f}]?([ap])m)?` +
		` ?(?:(z|utc|gmt)|([-+])([01]\d)(?::?([0-5]\d))?)?$`)
)

// parseMoment reads ISO 8601's extended forms and their usual variants. The time
// package would need a layout for each combination.
func parseMoment(cell string) (moment, bool) {
	m := moment{cell: cell}
	if len(cell) < len("1:00") || len(cell) > 50 {
		return m, false
	}
	clock, dated := m.cutDate(cell)
	if !dated {
		ok := m.readClock(cell)
		return m, ok
	}
	if !validDate(m.year, m.month, m.day) && (!m.unordered || !validDate(m.year, m.day, m.month)) {
		return m, false
	}
	ok := clock == "" || (strings.ContainsAny(clock[:1], "Tt ,_") && m.readClock(strings.TrimLeft(clock, "Tt ,_")))
	return m, ok
}

// cutDate reads the date that a cell begins with, and returns the rest.
func (m *moment) cutDate(cell string) (rest string, ok bool) {
	if f := yearFirst.FindStringSubmatch(cell); f != nil {
		m.year, m.month, m.day = whole(f[1]), whole(f[2]), whole(f[3])
		if f[4] != "" { // A month stands for its first day.
			m.month, m.day = whole(f[4]), 1
		}
		return cell[len(f[0]):], true
	}
	if f := yearLast.FindStringSubmatch(cell); f != nil {
		m.year, m.month, m.day, m.unordered = whole(f[3]), whole(f[2]), whole(f[1]), true
		return cell[len(f[0]):], true
	}
	if f := dayFirst.FindStringSubmatch(cell); f != nil {
		m.year, m.month, m.day = whole(f[3]), monthNamed(f[2]), whole(f[1])
		return cell[len(f[0]):], true
	}
	if f := monthFirst.FindStringSubmatch(cell); f != nil {
		m.year, m.month, m.day = whole(f[3]), monthNamed(f[1]), whole(f[2])
		return cell[len(f[0]):], true
	}
	return cell, false
}

func (m *moment) readClock(text string) bool {
	f := clockTime.FindStringSubmatch(text)
	if f == nil {
		return false
	}
	hour, minute, halfDay, utc, sign := whole(f[1]), whole(f[2]), strings.ToLower(f[4]), f[5], f[6]
	second, _ := parsePlain(f[3])
	m.hasClock, m.zoned = true, utc != "" || sign != ""
	// More than 24 hours is a duration. Without its seconds, 25:30 is as likely minutes.
	duration := m.year == 0 && f[3] != "" && !m.zoned
	if float64(3600*hour+60*minute)+second.value > secondsPerDay && !duration {
		return false
	}
	if halfDay != "" {
		if hour < 1 || hour > 12 {
			return false
		}
		hour %= 12
		if halfDay == "p" {
			hour += 12
		}
	}
	offset := 60*whole(f[7]) + whole(f[8])
	if sign == "-" {
		offset = -offset
	}
	m.seconds = float64(3600*hour+60*(minute-offset)) + second.value
	return true
}

// whole reads the digits that a pattern has matched, or returns 0 for none.
func whole(digits string) int {
	if digits == "" {
		return 0
	}
	n, _ := strconv.Atoi(digits)
	return n
}

// monthNamed reads an English name or its beginning, or returns 0.
func monthNamed(name string) int {
	for month := time.January; month <= time.December; month++ {
		if full := month.String(); len(name) <= len(full) && strings.EqualFold(name, full[:len(name)]) {
			return int(month)
		}
	}
	return 0
}

func midnight(year, month, day int) time.Time {
	return time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
}

func validDate(year, month, day int) bool {
	date := midnight(year, month, day)
	return year > 0 && int(date.Month()) == month && date.Day() == day
}

// since returns the seconds from another moment of the same kind. Whole days are
// subtracted first, so that fractions of a second keep their digits.
func (m moment) since(other moment) float64 {
	days := midnight(m.year, m.month, m.day).Unix() - midnight(other.year, other.month, other.day).Unix()
	return float64(days) + (m.seconds - other.seconds)
}
