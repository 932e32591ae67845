package chart

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/font/sfnt"
)

// pdfFont is the part of a typeface that one PDF uses.
type pdfFont struct {
	face *typeface
	used []character // the code of used[i] is i+1
}

func (f *pdfFont) code(c character) int {
	if !slices.Contains(f.used, c) {
		f.used = append(f.used, c)
	}
	return slices.Index(f.used, c) + 1
}

// subset returns a TrueType file of the used characters, and each code's glyph in it.
func (f *pdfFont) subset() (ttf []byte, glyphs []sfnt.GlyphIndex, err error) {
	runes := []rune{0} // keeps the missing glyph first
	for _, c := range f.used {
		runes = append(runes, c.rune)
	}
	ttf = fpdf.UTF8CutFont(slices.Clone(f.face.ttf), string(runes)) // it writes to its input
	parsed, err := sfnt.Parse(ttf)
	if err != nil {
		return nil, nil, err
	}
	glyphs = make([]sfnt.GlyphIndex, len(runes))
	for i, r := range runes {
		if glyphs[i], err = parsed.GlyphIndex(nil, r); err != nil {
			return nil, nil, err
		}
	}
	return ttf, glyphs, nil
}

// embed adds the font to a file, with the table that lets its text be searched
// and copied, and returns a reference to it.
func (f *pdfFont) embed(file *pdfFile) (string, error) {
	ttf, glyphs, err := f.subset()
	if err != nil {
		return "", err
	}
	var glyphMap []byte
	for _, g := range glyphs {
		glyphMap = binary.BigEndian.AppendUint16(glyphMap, uint16(g))
	}
	var widths, unicodes strings.Builder
	for i, c := range f.used {
		_, advance := c.metrics()
		fmt.Fprintf(&widths, "%.0f ", 1000*advance)
		fmt.Fprintf(&unicodes, "1 beginbfchar <%04X> <%04X> endbfchar\n", i+1, c.rune)
	}
	// Six capitals before the name tell one subset from another in a document.
	sum := sha256.Sum256(ttf)
	for i, b := range sum {
		sum[i] = 'A' + b%26
	}
	name := string(sum[:6]) + "+" + f.face.name

	descriptor := file.object(fmt.Sprintf("<</Type/FontDescriptor/FontName/%s/Flags 4/FontBBox[-1100 -500 1800 1300]"+
		"/ItalicAngle 0/Ascent 905/Descent -212/CapHeight 720/StemV 80/FontFile2 %s>>",
		name, file.stream(fmt.Sprintf("/Length1 %d", len(ttf)), ttf)))
	descendant := file.object(fmt.Sprintf("<</Type/Font/Subtype/CIDFontType2/BaseFont/%s/FontDescriptor %s/CIDToGIDMap %s"+
		"/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>/W[1[%s]]>>",
		name, descriptor, file.stream("", glyphMap), &widths))
	toUnicode := file.stream("", fmt.Appendf(nil, `/CIDInit /ProcSet findresource begin 12 dict begin begincmap
/CIDSystemInfo <</Registry (Adobe) /Ordering (UCS) /Supplement 0>> def /CMapName /Adobe-Identity-UCS def /CMapType 2 def
1 begincodespacerange <0000> <FFFF> endcodespacerange
%sendcmap CMapName currentdict /CMap defineresource pop end end`, &unicodes))
	return file.object(fmt.Sprintf("<</Type/Font/Subtype/Type0/BaseFont/%s/Encoding/Identity-H/DescendantFonts[%s]/ToUnicode %s>>",
		name, descendant, toUnicode)), nil
}
