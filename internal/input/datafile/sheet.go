package datafile

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/rtolab/rtolab/internal/input/textfile"
)

// A date in a sheet is a number with a date's format, and excelize's streaming
// reader gives a cell's stored value or its formatted one, but not its format. So
// every date format is replaced by this mark, and the rows are read in both ways.
const dateMark = "\ue000"

// sheetText streams the rows of a sheet into lines of cells separated by tabs.
func sheetText(book *excelize.File, sheet string) (string, error) {
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return "", damaged(err)
	}
	epoch := midnight(1899, 12, 30)
	if properties.Date1904 != nil && *properties.Date1904 {
		epoch = midnight(1904, 1, 1)
	}
	hasDates, err := markDates(book)
	if err != nil {
		return "", damaged(err)
	}
	stored, err := book.Rows(sheet)
	if err != nil {
		return "", damaged(err)
	}
	defer stored.Close() //nolint:errcheck // Nothing was written.
	shown, err := book.Rows(sheet)
	if err != nil {
		return "", damaged(err)
	}
	defer shown.Close() //nolint:errcheck // Nothing was written.

	var lines []string
	var widths []int
	size, width := 0, 0
	for stored.Next() {
		cells, err := stored.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return "", damaged(err)
		}
		if hasDates && shown.Next() {
			marks, _ := shown.Columns() // The same row was just read without error.
			spellDates(cells, marks, epoch)
		}
		line := joinCells(cells)
		lines, widths = append(lines, line), append(widths, max(len(cells), 1))
		size, width = size+len(line), max(width, len(cells))
		if size+len(lines)*width > maxSize {
			return "", fmt.Errorf("the sheet holds more than the limit of %d MB; remove the rows and columns that are not needed", maxSize/textfile.MB)
		}
	}
	if err := stored.Error(); err != nil {
		return "", damaged(err)
	}
	// A sheet does not store the empty cells at the end of a row.
	var text strings.Builder
	text.Grow(size + len(lines)*width)
	for i, line := range lines {
		text.WriteString(line + strings.Repeat("\t", max(0, width-widths[i])) + "\n")
	}
	return text.String(), nil
}

// joinCells writes a row on one line, with quotes where a cell needs them.
func joinCells(cells []string) string {
	for i, cell := range cells {
		isComment := i == 0 && strings.HasPrefix(cell, "#")
		if strings.ContainsAny(cell, "\t\r\n\"") || (strings.Contains(cell, "#") && !isComment) {
			cells[i] = `"` + strings.ReplaceAll(strings.Join(strings.Fields(cell), " "), `"`, `""`) + `"`
		}
	}
	return strings.Join(cells, "\t")
}

// literals matches what a number format shows as it is, and its colours and
// conditions, but not elapsed time such as [h].
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*[^\]hmsHMS][^\]]*\]`)

// markDates gives dates and times the format dateMark, in memory, and all else none.
// It reports whether the workbook has such formats.
func markDates(book *excelize.File) (bool, error) {
	if book.Styles == nil || book.Styles.CellXfs == nil {
		return false, nil
	}
	isDate := map[int]bool{}
	// These built-in formats are dates in ECMA-376, some only in Asian locales.
	for _, span := range [][2]int{{14, 22}, {27, 36}, {45, 47}, {50, 58}, {71, 81}} {
		for id := span[0]; id <= span[1]; id++ {
			isDate[id] = true
		}
	}
	if custom := book.Styles.NumFmts; custom != nil {
		for _, format := range custom.NumFmt {
			code := strings.ToLower(literals.ReplaceAllString(format.FormatCode, ""))
			isDate[format.NumFmtID] = strings.ContainsAny(code, "ymdhs") && !strings.Contains(code, "standard")
		}
	}
	styles := len(book.Styles.CellXfs.Xf)
	marked, err := book.NewStyle(&excelize.Style{CustomNumFmt: new(`"` + dateMark + `"`)})
	if err != nil {
		return false, err
	}
	found := false
	formats := book.Styles.CellXfs.Xf
	for i := range formats[:styles] {
		if id := formats[i].NumFmtID; id != nil && isDate[*id] {
			formats[i].NumFmtID, found = formats[marked].NumFmtID, true
		} else {
			formats[i].NumFmtID = nil
		}
	}
	return found, nil
}

// spellDates rewrites the marked cells, which count days from the epoch, in ISO's
// form. Those within its first year are clock times or durations.
func spellDates(cells, marks []string, epoch time.Time) {
	const lastDay = 2_958_465 // 31 December 9999
	for i := range min(len(cells), len(marks)) {
		if !strings.Contains(marks[i], dateMark) {
			continue
		}
		days, err := strconv.ParseFloat(cells[i], 64)
		if err != nil {
			continue
		}
		// A spreadsheet keeps milliseconds; further digits are rounding errors.
		milliseconds := int64(math.Round(days * secondsPerDay * 1000))
		date := time.UnixMilli(epoch.UnixMilli() + milliseconds).UTC()
		switch {
		case !(days >= 0 && days <= lastDay):
			cells[i] += " days"
		case days < 366:
			cells[i] = fmt.Sprintf("%02d:%s", milliseconds/3_600_000, date.Format("04:05.999"))
		case milliseconds%(secondsPerDay*1000) == 0:
			cells[i] = date.Format(time.DateOnly)
		default:
			cells[i] = date.Format(time.DateTime + ".999")
		}
	}
}
