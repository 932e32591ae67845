package chart

import (
	"bytes"
	"compress/zlib"
	"fmt"
	"image"
	"image/color"
)

// pdfFile numbers the objects of a PDF of one page. It writes no date and no
// identifier, so equal figures give equal files.
type pdfFile struct {
	out        bytes.Buffer
	offsets    []int
	compressor *zlib.Writer
}

func pdfReference(number int) string { return fmt.Sprintf("%d 0 R", number) }

// object adds an object and returns a reference to it.
func (f *pdfFile) object(body string) string {
	if f.out.Len() == 0 {
		f.out.WriteString("%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")
	}
	f.offsets = append(f.offsets, f.out.Len())
	fmt.Fprintf(&f.out, "%d 0 obj\n%s\nendobj\n", len(f.offsets), body)
	return pdfReference(len(f.offsets))
}

// stream adds compressed data, with further entries for its dictionary.
func (f *pdfFile) stream(entries string, data []byte) string {
	var packed bytes.Buffer
	if f.compressor == nil {
		f.compressor = zlib.NewWriter(nil)
	}
	f.compressor.Reset(&packed)
	_, _ = f.compressor.Write(data) // a buffer takes every write
	_ = f.compressor.Close()
	return f.object(fmt.Sprintf("<<%s/Filter/FlateDecode/Length %d>>\nstream\n%s\nendstream", entries, packed.Len(), &packed))
}

// picture adds an indexed image, with a soft mask if it is translucent.
func (f *pdfFile) picture(p *image.Paletted) string {
	var table, alphas []byte
	for _, c := range p.Palette {
		n := color.NRGBAModel.Convert(c).(color.NRGBA)
		table, alphas = append(table, n.R, n.G, n.B), append(alphas, n.A)
	}
	entries := fmt.Sprintf("/Subtype/Image/Width %d/Height %d/BitsPerComponent 8", p.Rect.Dx(), p.Rect.Dy())
	indices := p.Pix
	if !p.Opaque() {
		mask := make([]byte, len(indices))
		for i, index := range indices {
			mask[i] = alphas[index]
		}
		entries += "/SMask " + f.stream(entries+"/ColorSpace/DeviceGray", mask)
		if bytes.Equal(table[3:], table[:len(table)-3]) { // one colour: the mask says it all
			indices = make([]byte, len(indices))
		}
	}
	return f.stream(fmt.Sprintf("%s/ColorSpace[/Indexed/DeviceRGB %d<%X>]", entries, len(p.Palette)-1, table), indices)
}

// finish adds the page, with these entries, and returns the file.
func (f *pdfFile) finish(entries string) []byte {
	page := f.object("<</Type/Page/Parent " + pdfReference(len(f.offsets)+2) + entries + ">>")
	root := f.object("<</Type/Catalog/Pages " + f.object("<</Type/Pages/Count 1/Kids["+page+"]>>") + ">>")
	start := f.out.Len()
	fmt.Fprintf(&f.out, "xref\n0 %d\n0000000000 65535 f \n", len(f.offsets)+1)
	for _, offset := range f.offsets {
		fmt.Fprintf(&f.out, "%010d 00000 n \n", offset)
	}
	fmt.Fprintf(&f.out, "trailer\n<</Size %d/Root %s>>\nstartxref\n%d\n%%%%EOF\n", len(f.offsets)+1, root, start)
	return f.out.Bytes()
}
