package stored

import (
	"fmt"
	"strings"
)

// Describe names a row for a message, with enough of its values to find it in the file.
func (d Data) Describe(row int) string {
	const shown = 8 // inputs, to keep the message to a few lines
	var cells []string
	for _, c := range d.Inputs[:min(len(d.Inputs), shown)] {
		cells = append(cells, c.Name+" = "+c.Text(row))
	}
	return fmt.Sprintf("row %d of the data (%s)", row+1, strings.Join(append(cells, fmt.Sprint("observed ", d.Y[row])), ", "))
}
