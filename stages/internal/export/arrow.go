package export

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

// writeArrow writes all chains as one table, with the columns .chain and
// .iteration that R's posterior expects, both counted from 1.
func (s sheet) writeArrow(ctx context.Context, w io.Writer) error {
	fields := []arrow.Field{{Name: ".chain", Type: arrow.PrimitiveTypes.Int32}, {Name: ".iteration", Type: arrow.PrimitiveTypes.Int32}}
	names := slices.Concat(namesOf(s.columns), s.layout.Names)
	// It comes last, since the places of the other columns are released.
	withDensity := s.hasDensity() && !slices.Contains(names, "lp__")
	if withDensity {
		names = append(names, "lp__")
	}
	for _, name := range names {
		fields = append(fields, arrow.Field{Name: name, Type: arrow.PrimitiveTypes.Float64})
	}
	schema := arrow.NewSchema(fields, nil)
	file, err := ipc.NewFileWriter(&counter{Writer: w}, ipc.WithSchema(schema))
	if err != nil {
		return err
	}
	builder := array.NewRecordBuilder(memory.DefaultAllocator, schema)
	defer builder.Release()
	for _, c := range s.chains {
		err := s.each(ctx, c, func(first int, rows []row) error {
			builder.Reserve(len(rows))
			var cells []float64
			for i, r := range rows {
				builder.Field(0).(*array.Int32Builder).Append(int32(c.number))
				builder.Field(1).(*array.Int32Builder).Append(int32(first + i + 1))
				cells = r.cells(cells[:0], s.columns)
				if withDensity {
					cells = append(cells, r.logDensity)
				}
				for j, x := range cells {
					builder.Field(2 + j).(*array.Float64Builder).Append(x)
				}
			}
			record := builder.NewRecord()
			defer record.Release()
			return file.Write(record)
		})
		if err != nil {
			return err
		}
	}
	return file.Close()
}

// A counter tells Arrow's writer its position, which is all that it seeks for.
type counter struct {
	io.Writer
	position int64
}

func (c *counter) Write(p []byte) (int, error) {
	n, err := c.Writer.Write(p)
	c.position += int64(n)
	return n, err
}

func (c *counter) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.New("an exported file is written from start to end")
	}
	return c.position, nil
}
