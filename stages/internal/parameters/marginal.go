package parameters

import "github.com/rtolab/rtolab/rto/prior"

// Marginal returns the prior of each of the parameter's entries. There is none in closed
// form if an argument names another parameter, and none at all if it is fixed.
func (p *Parameter) Marginal() (_ prior.Marginal, ok bool) {
	if p.Kind == fixed || p.Location.Name != "" || p.Scale.Name != "" {
		return prior.Marginal{}, false
	}
	marginal, err := p.marginal()
	return marginal, err == nil
}
