package problem

import (
	"cmp"
	"encoding/json"
	"reflect"
	"strings"
)

// Identity returns the settings of a model or a sampler as the JSON object that
// cache keys hash. It has the kind and the keys as an experiment file has them,
// so that a plan can explain a rerun in the user's words.
func Identity(kind string, settings any) (json.RawMessage, error) {
	encoded, err := json.Marshal(settings)
	if err != nil {
		return nil, err
	}
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(encoded, &fields); err != nil {
		return nil, err
	}
	for field := range reflect.Indirect(reflect.ValueOf(settings)).Type().Fields() {
		tag, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		name, key := cmp.Or(tag, field.Name), field.Tag.Get("toml")
		if value, ok := fields[name]; ok && key != "" && key != "-" && fields[key] == nil {
			fields[key] = value
			delete(fields, name)
		}
	}
	// A field of the user's may be called kind in JSON, though not in TOML.
	if own := fields["kind"]; own != nil {
		fields["kind (field)"] = own
	}
	if fields["kind"], err = json.Marshal(kind); err != nil {
		return nil, err
	}
	return json.Marshal(fields)
}
