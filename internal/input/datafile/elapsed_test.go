package datafile

import (
	"strings"
	"testing"
)

// timeTable makes a table whose column t has the cells given with | between them.
func timeTable(cells string) string {
	return "t;y\n" + strings.ReplaceAll(cells, "|", ";1\n") + ";1\n"
}

func TestTimes(t *testing.T) {
	for _, c := range []struct{ cells, unit, values, note string }{
		{"2024-03-01|2024-02-28|NA", "", "2 0 NaN", "days since 2024-02-28 (line 3)"},
		{"2024/1/1|2024.01.15", "week", "0 2", "weeks"},
		{"1600-01-01|2000-01-01", "days", "0 146097", "days"},
		{"2020-01|2024-01", "years", "0 4", "years"},
		{"31 Dec 2023|2-JAN-2024|January 3, 2024", "", "0 2 3", "days"},
		{"01/02/2024|13/02/2024", "", "0 12", "days"},
		{"01/02/2024|1/13/2024 12:00 PM", "", "0 11.5", "days since 01/02/2024 (line 2), with no change of the clocks"},
		{"2024-01-01T23:00|2024-01-02 05:30:00|2024-01-02", "", "0 6.5 1", "hours"},
		{"2024-03-31T01:30+01:00|2024-03-31T03:30+0200|2024-03-31 02:00:00Z|2024-03-30T23:30:00-03", "min", "0 60 90 120", "minutes"},
		{"2024-01-01T00:00:00.125|2024-01-01T00:00:01,375", "", "0 1.25", "seconds"},
		{"9:15|10:00", "", "0 45", "minutes since 9:15 (line 2), taking the times as hours and minutes"},
		{"12:30:00 am|12:30:00\u202fPM|24:00:00", "", "0 12 23.5", "hours"},
		{"0:00:00|36:00:00|0:00:00", "", "0 36 0", "hours"},
	} {
		unit, _ := ParseTimeUnit(c.unit)
		want := Columns{Required: []string{"t"}, TimeUnit: unit, AllowMissing: true}
		wantColumns(t, timeTable(c.cells), want, "[["+c.values+"]]", "d.csv: read t as "+c.note)
	}
	wantColumns(t, "end,start\n2024-01-05,2024-01-02\n", Columns{Required: []string{"start", "end"}}, "[[0] [3]]", "d.csv: read end, start as days")
	if data := mustParse(t, timeTable("8:00|12:00|8:00"), Columns{Required: []string{"t"}}); data.TimeUnit != Hours || !strings.HasPrefix(data.Notes[0], "d.csv:4: column t: the clock goes back") {
		t.Errorf("got %+v", data)
	}
}

func TestDoubtfulTimesAreRefused(t *testing.T) {
	for cells, want := range map[string]string{
		"01/01/2024|01/02/2024":              `:3: column t: "01/02/2024" could be 1 February or 2 January`,
		"13/02/2024|02/13/2024":              `:3: column t: "02/13/2024" has the month first`,
		"13/02/24":                           "nor a valid date",
		"2023-02-28|2023-02-29":              `:3: column t: "2023-02-29" is neither`,
		"2024-01-01 10:00 CET":               "nor a valid date",
		"2024-01-01 25:00:00":                "nor a valid date",
		"10:30|45:30":                        "nor a valid date",
		"23:00|23:30|00:15":                  `:4: column t: "00:15" follows "23:30", so the times may pass midnight`,
		"00:15|00:00|23:30":                  "may pass midnight",
		"2024-01-01T10:00Z|2024-01-01T11:00": "has a time zone",
		"2024-01-01|11:00":                   "has a date",
		"2024-01-01|45292":                   "mix numbers with dates",
		"3|2024-01-01":                       "mix numbers with dates",
	} {
		if _, err := parseTable("d.csv", timeTable(cells), Columns{Required: []string{"t"}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot  %v\nwant %s", cells, err, want)
		}
	}
	if _, err := ParseTimeUnit("m"); err == nil {
		t.Error("m could be minutes or months")
	}
}
