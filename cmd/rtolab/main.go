// Rtolab runs reproducible experiments on Bayesian inverse problems.
// See "rtolab help".
package main

import "github.com/rtolab/rtolab"

func main() { rtolab.Main() }
