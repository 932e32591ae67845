package export

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/render/table"
)

// The comments of a CmdStan file, as far as rstan, cmdstanr, cmdstanpy and ArviZ read
// them. They know no sampler but Stan's, and take any line with "=" for a setting.
// cmdstanpy refuses a file with no warm-up.
const (
	stanSettings = `# stan_version_major = 2
# stan_version_minor = 21
# stan_version_patch = 0
# model = rtolab
# method = sample
#   sample
#     num_samples = %d
#     num_warmup = 1
#     save_warmup = 0
#     thin = %d
#     adapt
#       engaged = 1
#     algorithm = hmc
#       hmc
#         engine = nuts
#           nuts
#             max_depth = %s
#         metric = diag_e
#         stepsize = %g
# id = %d
# Written by rtolab. The version, warm-up, algorithm, metric and times are placeholders.
# Columns that are placeholders: %s
`
	stanAdaptation = `# Adaptation terminated
# Step size = %g
# Diagonal elements of inverse mass matrix:
# %s1
`
	stanTimes = `#
#  Elapsed Time: 0 seconds (Warm-up)
#                0 seconds (Sampling)
#                0 seconds (Total)
#
`
)

// writeStan writes one chain as CmdStan does.
func (s sheet) writeStan(ctx context.Context, w io.Writer, c *chain) error {
	columns, placeholders := s.stanColumns(c)
	columns = append(columns, s.columns...)
	names, length, stepSize := stanNames(s.layout.Names), c.total.BlockLength, c.total.StepSize
	if c.total.Weighted {
		stepSize = 1
	}
	head := fmt.Appendf(nil, stanSettings, len(c.steps)*length, length, cmp.Or(s.Settings["sampler.max_depth"], "10"),
		stepSize, c.number, strings.Join(placeholders, " "))
	for j, name := range s.layout.Names {
		if names[j] != dotted(name) {
			head = fmt.Appendf(head, "# Column %s is %s\n", names[j], escape(name))
		}
	}
	head = append(head, table.NewCSV(slices.Concat(namesOf(columns), names)...).Bytes()...)
	head = fmt.Appendf(head, stanAdaptation, stepSize, strings.Repeat("1, ", len(names)-1))
	if _, err := w.Write(head); err != nil {
		return err
	}
	if err := s.each(ctx, c, func(_ int, rows []row) error { return writeRows(w, rows, columns) }); err != nil {
		return err
	}
	_, err := io.WriteString(w, stanTimes)
	return err
}

// stanColumns returns the columns of Stan's sampler, and names those for which the
// chain has no values.
func (s sheet) stanColumns(c *chain) (columns []column, placeholders []string) {
	add := func(name string, known bool, of func(row) float64, placeholder float64) {
		if !known {
			of, placeholders = func(row) float64 { return placeholder }, append(placeholders, name)
		}
		columns = append(columns, column{name, of})
	}
	independent := c.total.Weighted
	tallied := !independent && s.hasDensity()
	hamiltonian := tallied && c.total.JacobianProducts > 0
	add("lp__", s.hasDensity(), logDensity, 0)
	add("accept_stat__", independent || tallied, acceptance, 1)
	add("stepsize__", !independent, func(row) float64 { return c.total.StepSize }, 1)
	add("treedepth__", hamiltonian, func(r row) float64 { return float64(r.tally.Depth) }, 0)
	add("n_leapfrog__", hamiltonian, func(r row) float64 { return float64(r.tally.JacobianProducts) }, 0)
	add("divergent__", hamiltonian, func(r row) float64 { return float64(r.tally.Divergent) }, 0)
	add("energy__", false, nil, math.NaN()) // A number would give a false E-BFMI.
	return columns, placeholders
}

func acceptance(r row) float64 {
	if r.tally.Steps == 0 {
		return indicator(r.moved)
	}
	return r.tally.Accepted / float64(r.tally.Steps)
}

func writeRows(w io.Writer, rows []row, columns []column) error {
	csv := table.NewCSV()
	var cells []float64
	for _, r := range rows {
		cells = r.cells(cells[:0], columns)
		for _, x := range cells {
			if math.IsNaN(x) {
				csv.Text("NaN")
			} else {
				csv.Float(x)
			}
		}
		csv.EndRow()
	}
	_, err := w.Write(csv.Bytes())
	return err
}
