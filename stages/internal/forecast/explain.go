package forecast

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/graph"
	"github.com/rtolab/rtolab/stages/internal/report"
)

// A rule folds the fields of tasks that are no keys of an experiment file.
type rule struct {
	label *regexp.Regexp
	// keys are those that such a field is computed from. A table stands for all its keys.
	keys []string
	// vague is said if the earlier values of those keys are not known. It may be empty.
	vague string
}

func fold(label, vague string, keys ...string) rule {
	return rule{regexp.MustCompile(`^(?:` + label + `)(?:$|[.\[])`), keys, vague}
}

var lengthKeys = []string{"sampler.draws", "sampler.chains", "sampler.batch", "sampler.thin", "sampler.keep", "sampler.burn_in", "sampler.warmup", "sampler.target_ess", "sampler.kind"}

// The rules for the stages of a point, and for those that make files. The first that fits applies.
var (
	pointRules = []rule{
		fold(`first|count|steps|block_length|first_block|warmup|sampler\.thin|sampler\.target_ess`, "sampler.draws, or how they are divided, changed", lengthKeys...),
		fold(`parts?|round|trial|map\.sparing|black_box`, ""),
		fold(`data\.synthetic\.seed`, "the seed of the data changed", "data.seed", "seed"),
		fold(`seeds?|\w+\.[sS]eed`, "seed or sampler.chains changed", "seed", "sampler.chains"),
		fold(`map\.start`, "prior.start changed", "prior.start"),
		fold(`data\.synthetic|model`, "[model] changed", "model"),
		fold(`data`, "[data] changed", "data"),
		fold(`noise|parameters\.noise`, "[noise] changed", "noise"),
		fold(`parameters\.derived`, "[derived] changed", "derived"),
		fold(`prior|parameters\.prior`, "[prior] changed", "prior"),
		fold(`parameters|field`, "[parameters] changed", "parameters"),
		fold(`map`, "[map] changed", "map"),
		fold(`.*`, "[sampler] changed", "sampler"),
	}
	fileRules = []rule{
		fold(`points|traces`, "the points of the sweep changed"),
		fold(`expect`, "[[expect]] changed"),
		fold(`provenance`, "the version of rtolab, or the kind of CPU, changed"),
		fold(`title|description`, "the title or the description changed"),
	}
)

// reason splits those reasons of [pipeline.Plan] that are about a field of a task.
var reason = regexp.MustCompile(`^(?:input file \w+: (\S+)|([^\s:]+): (.* → .*))$`)

// Explain rewrites the steps' reasons in the keys of the experiment files. The cache does
// not keep keys such as sampler.draws, whose earlier values therefore come from the
// manifests under the folder out.
func Explain(experiments []*graph.Experiment, steps []pipeline.Step, out string) {
	manifests, edits := map[*graph.Experiment]*report.Manifest{}, map[*experiment.Point]map[string]string{}
	for i, step := range steps {
		if len(step.Reasons) == 0 {
			continue
		}
		at := locate(experiments, step.Stage)
		if _, ok := manifests[at.experiment]; !ok && at.point != nil {
			manifests[at.experiment], _, _ = report.ReadManifest(filepath.Join(out, at.experiment.Folder)) // there need be none
		}
		if _, ok := edits[at.point]; !ok && at.point != nil {
			edits[at.point] = edited(at.point, manifests[at.experiment])
		}
		x := explainer{at.point, step.Stage.Task.Kind(), edits[at.point]}
		var reasons []string
		for _, raw := range step.Reasons {
			for _, said := range x.translate(raw) {
				if said != "" && !slices.Contains(reasons, said) {
					reasons = append(reasons, said)
				}
			}
		}
		if len(reasons) == 0 && step.Action == pipeline.Compute {
			reasons = []string{"a setting that it shows or rests on changed"}
		}
		steps[i].Reasons = reasons
	}
}

// edited returns "old → new" for each key whose value differs from the manifest's.
func edited(p *experiment.Point, m *report.Manifest) map[string]string {
	if m == nil || p.Label.Index >= len(m.Points) {
		return nil
	}
	before, changes := maps.Clone(m.Points[p.Label.Index].Settings), map[string]string{}
	for _, s := range p.Resolved {
		// An earlier version did not list the keys that it did not have.
		if old, had := before[s.Key]; !s.Is(old) && (had || m.Format == report.Format) {
			changes[s.Key] = cmp.Or(old, "unset") + " → " + cmp.Or(s.Value, "unset")
		}
		delete(before, s.Key)
	}
	for key, old := range before {
		changes[key] = cmp.Or(old, "unset") + " → unset"
	}
	return changes
}

// An explainer words the reasons of one stage.
type explainer struct {
	point *experiment.Point // nil for a stage that makes files
	kind  string
	edits map[string]string
}

func (x explainer) translate(raw string) []string {
	parts := reason.FindStringSubmatch(raw)
	switch {
	case raw == "new" && (x.kind == "batch" || x.kind == "segment"):
		return x.changes(lengthKeys, raw)
	case parts == nil:
		return []string{raw} // about code, other stages or the cache
	}
	file, label, change := parts[1] != "", strings.ReplaceAll(parts[1]+parts[2], `"`, ""), parts[3]
	if x.point == nil {
		return []string{x.ofFiles(label, file)}
	}
	if file {
		return x.ofInputFile(label)
	}
	if key := x.key(label); key != "" {
		return []string{key + ": " + cmp.Or(x.edits[key], change)}
	}
	r := pointRules[slices.IndexFunc(pointRules, func(r rule) bool { return r.label.MatchString(label) })]
	return x.changes(r.keys, r.vague)
}

// changes lists the edits of some keys, or else says something vaguer.
func (x explainer) changes(keys []string, otherwise string) (said []string) {
	for _, key := range slices.Sorted(maps.Keys(x.edits)) {
		if slices.ContainsFunc(keys, func(k string) bool { return key == k || strings.HasPrefix(key, k+".") }) {
			said = append(said, key+": "+x.edits[key])
		}
	}
	if said == nil {
		return []string{otherwise}
	}
	return said
}

func (x explainer) ofFiles(label string, file bool) string {
	if file {
		return "the reference file of an [[expect]] entry changed"
	}
	if i := slices.IndexFunc(fileRules, func(r rule) bool { return r.label.MatchString(label) }); i >= 0 {
		return fileRules[i].vague
	}
	if (x.kind == "table" || x.kind == "figure") && label != "thresholds" {
		return fmt.Sprintf("its [[%s]] entry changed", x.kind)
	}
	return ""
}

func (x explainer) ofInputFile(label string) []string {
	switch {
	case strings.HasPrefix(label, "data."):
		name, _ := x.point.Get("data.file")
		return x.changes([]string{"data", "noise"}, strings.Join(strings.Fields("the data file "+name.Value+" changed"), " "))
	case strings.HasSuffix(label, "covariance.digest"):
		return []string{"the file of " + strings.TrimSuffix(label, ".digest") + " changed"}
	default:
		return []string{"the file of a field's points changed"}
	}
}

var parameterField = regexp.MustCompile(`^parameters\.parameters\[(\d+)\]\.(?:field\.)?(\w+)`)

// key returns the key whose value a field holds as the user gave it, if there is one.
func (x explainer) key(label string) string {
	key := strings.TrimPrefix(label, "data.synthetic.")
	// With earlier settings at hand, those say more: parameters may have changed places.
	if parts := parameterField.FindStringSubmatch(label); parts != nil && len(x.edits) == 0 && x.point.Problem.Set != nil {
		all := x.point.Problem.Set.Parameters
		if i, _ := strconv.Atoi(parts[1]); i < len(all) {
			own := map[string]string{"location": "." + all[i].Location.Key, "scale": "." + all[i].Scale.Key, "value": ""}
			suffix, ok := own[parts[2]]
			if !ok {
				suffix = "." + parts[2]
			}
			key = "parameters." + all[i].Name + suffix
		}
	}
	// A chain's seed is made from the key of that name, and a thin of 1 is stored as 0.
	if _, ok := x.point.Get(key); !ok || key == "seed" || key == "sampler.thin" {
		return ""
	}
	return key
}
