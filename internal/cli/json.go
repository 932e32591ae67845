package cli

import (
	"encoding/json"
	"io"
	"math"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages"
)

// jsonFormat rises when a member of the document is removed or changes its meaning.
const jsonFormat = 1

// The document of --json. docs/ci.md describes it.
type (
	document struct {
		Format       int            `json:"format"`
		Command      string         `json:"command"`
		Status       string         `json:"status"`
		ExitCode     int            `json:"exit_code"`
		Error        string         `json:"error,omitempty"`
		Warnings     []string       `json:"warnings"`
		Stages       map[string]int `json:"stages,omitempty"`
		Estimate     *jsonEstimate  `json:"estimate,omitempty"`
		Steps        []jsonStep     `json:"steps,omitempty"`
		Points       []jsonPoint    `json:"points,omitempty"`
		Expectations []jsonVerdict  `json:"expectations,omitempty"`
		Comparisons  []jsonVerdict  `json:"comparisons,omitempty"`
	}
	jsonEstimate struct {
		CPUSeconds  number `json:"cpu_seconds"`
		WallSeconds number `json:"wall_seconds"`
		Bytes       number `json:"bytes"`
		FreeBytes   number `json:"free_bytes"`
		UpperBound  bool   `json:"upper_bound"`
	}
	jsonStep struct {
		Stage   string   `json:"stage"`
		Action  string   `json:"action"`
		Reasons []string `json:"reasons,omitempty"`
	}
	jsonPoint struct {
		Experiment string            `json:"experiment"`
		Point      int               `json:"point"`
		Swept      map[string]string `json:"swept"`
		Sampler    string            `json:"sampler"`
		Status     string            `json:"status"`
		Cause      string            `json:"cause,omitempty"`
		Quantities map[string]number `json:"quantities"`
	}
	jsonVerdict struct {
		Experiment string `json:"experiment"`
		Outcome    string `json:"outcome"`
		What       string `json:"what"`
		Expected   string `json:"expected"`
		Found      string `json:"found"`
		Value      number `json:"value"`
		Error      number `json:"error"`
		Min        number `json:"min"`
		Max        number `json:"max"`
	}
)

// A number is null if it is not finite.
type number float64

func (x number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(x)) || math.IsInf(float64(x), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(x))
}

func writeJSON(w io.Writer, command string, r *record, cause error) error {
	code := exitCode(cause)
	d := document{
		Format: jsonFormat, Command: command, Status: [...]string{Done: "ok", Failure: "failed", BadInput: "invalid"}[code], ExitCode: code,
		Warnings: append([]string{}, r.warnings...), Stages: r.stages,
		Expectations: jsonVerdicts(r.expectations), Comparisons: jsonVerdicts(r.comparisons),
	}
	if cause != nil {
		d.Error = cause.Error()
	}
	if e := r.estimate; e != nil {
		d.Estimate = &jsonEstimate{number(e.CPUSeconds), number(e.WallSeconds), number(math.Round(e.Bytes)), number(e.free), e.UpperBound}
	}
	for _, step := range r.steps {
		d.Steps = append(d.Steps, jsonStep{step.Stage.Name, verb(step.Action), step.Reasons})
	}
	for _, p := range r.points {
		point := jsonPoint{p.Experiment, p.Point, p.Swept, p.Sampler, "ok", p.Failure, map[string]number{}}
		if p.Failure != "" {
			point.Status = "failed"
		}
		for name, x := range p.Quantities {
			point.Quantities[name] = number(x)
		}
		d.Points = append(d.Points, point)
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(d)
}

func jsonVerdicts(verdicts stages.Verdicts) (all []jsonVerdict) {
	for _, v := range verdicts {
		all = append(all, jsonVerdict{v.Experiment, v.Outcome, v.What, v.Expected, v.Found, number(v.Value), number(v.Error), number(v.Min), number(v.Max)})
	}
	return all
}

func verb(a pipeline.Action) string {
	return [...]string{pipeline.Reuse: "cached", pipeline.Compute: "run", pipeline.Await: "then", pipeline.Omit: "omit"}[a]
}
