package datafile

import (
	"archive/zip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// writeWorkbook writes the XML by hand, so that the library does not check itself.
// Styles 1 to 4 are a date, a custom date and time, two decimals with a unit, and a duration.
func writeWorkbook(t *testing.T, properties string, sheets ...string) string {
	t.Helper()
	const (
		main      = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
		relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
		links     = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
	)
	parts := map[string]string{
		"_rels/.rels":          links + `<Relationship Id="r" Type="` + relations + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/sharedStrings.xml": `<sst ` + main + `><si><t>t</t></si><si><t>y</t></si><si><t>arm</t></si><si><t>run #1</t></si></sst>`,
		"xl/styles.xml": `<styleSheet ` + main + `><numFmts><numFmt numFmtId="164" formatCode="dd\.mm\.yyyy\ hh:mm"/>` +
			`<numFmt numFmtId="165" formatCode="[Red]0.00&quot; days&quot;"/><numFmt numFmtId="166" formatCode="[h]"/></numFmts>` +
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="166"/></cellXfs></styleSheet>`,
	}
	var listed, linked string
	for i, rows := range sheets {
		listed += fmt.Sprintf(`<sheet name="Run %d" sheetId="%[1]d" r:id="r%[1]d"/>`, i+1)
		linked += fmt.Sprintf(`<Relationship Id="r%d" Type="%s/worksheet" Target="worksheets/sheet%[1]d.xml"/>`, i+1, relations)
		parts[fmt.Sprintf("xl/worksheets/sheet%d.xml", i+1)] = `<worksheet ` + main + `><sheetData>` +
			`<row r="1"><c t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="s"><v>2</v></c></row>` + rows + `</sheetData></worksheet>`
	}
	parts["xl/workbook.xml"] = `<workbook ` + main + ` xmlns:r="` + relations + `">` + properties + `<sheets>` + listed + `</sheets></workbook>`
	parts["xl/_rels/workbook.xml.rels"] = links + linked + `</Relationships>`

	var content strings.Builder
	archive := zip.NewWriter(&content)
	for name, text := range parts {
		part, _ := archive.Create(name) // Writing to memory does not fail.
		_, _ = io.WriteString(part, text)
	}
	_ = archive.Close()
	path := filepath.Join(t.TempDir(), "d.xlsx")
	if err := os.WriteFile(path, []byte(content.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestWorkbook(t *testing.T) {
	const (
		dates = `<row r="2"><c s="1"><v>45292</v></c><c s="3"><v>0.12345678901234568</v></c><c t="s"><v>3</v></c></row>` +
			`<row r="5"><c s="2"><v>45293.499999999993</v></c><c><f>B2*0+7</f><v>7</v></c></row>` +
			`<row r="6"><c r="B6" t="e"><v>#N/A</v></c><c r="C6" t="inlineStr"><is><t>a&#10;"b"</t></is></c></row>`
		durations = `<row r="2"><c s="4"><v>0.25</v></c><c><v>1.234</v></c></row><row r="3"><c s="4"><v>1.5</v></c><c><v>2</v></c></row>`
	)
	for _, c := range []struct{ properties, sheet, want, note string }{
		{"", "", `[0 36 NaN] [0.12345678901234568 7 NaN] {[run #1 a "b"] [0 -1 1]} 5`, `d.xlsx: read the sheet "Run 1"; the sheets are "Run 1", "Run 2"`},
		{"", "Run 1", "[0 36 NaN]", "d.xlsx[Run 1]: read t as hours since 2024-01-01 (line 2)"},
		{`<workbookPr date1904="1"/>`, "Run 1", "[0 36 NaN]", "since 2028-01-02"},
		{"", "run 2", "[0 30] [1.234 2]", "since 06:00:00"},
	} {
		file, err := Open(writeWorkbook(t, c.properties, dates, durations), c.sheet)
		if err != nil {
			t.Fatal(err)
		}
		data, err := file.Read(Columns{Required: []string{"t", "y"}, Labels: []string{"arm"}, AllowMissing: true})
		if err != nil {
			t.Fatal(err)
		}
		got := fmt.Sprint(data.columns["t"], data.columns["y"], data.labels["arm"], data.lines[1])
		if !strings.HasPrefix(got, c.want) || !strings.Contains(data.Notes[0], c.note) {
			t.Errorf("%+v\ngot %s and %q", c, got, data.Notes)
		}
	}
}

func TestWorkbookRefusals(t *testing.T) {
	const row = `<row><c><v>1</v></c><c><v>2</v></c></row>`
	for _, c := range []struct{ rows, sheet, want string }{
		{row, "Run 3", `no sheet is named "Run 3"; the sheets are "Run 1"`},
		{row + "<row><c><v>\x01</v></c></row>" + row, "", "the workbook is damaged"},
		{row + `<row r="1000000"><c r="XFD1000000"><v>1</v></c></row>`, "", "more than the limit"},
	} {
		if _, err := Open(writeWorkbook(t, "", c.rows), c.sheet); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}
