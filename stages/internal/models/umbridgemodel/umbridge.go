// Package umbridgemodel is the model kind "umbridge".
package umbridgemodel

import (
	"context"
	"encoding/json"
	"net/url"
	"time"

	toml "github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/umbridge"
	"github.com/rtolab/rtolab/stages/model"
)

type settings struct {
	Name    string     `toml:"name" json:"name"`
	Version toml.Value `toml:"version" json:"-"`
	Config  toml.Value `toml:"config" json:"-"`

	URL      string  `toml:"url" json:"url,omitempty"`
	Deadline float64 `toml:"deadline_seconds" json:"deadline_seconds,omitempty" positive:"true" max:"1e6"`
	Timeout  float64 `toml:"timeout_seconds" json:"timeout_seconds,omitempty" positive:"true" max:"1e7"`

	// Check fills these from Version and Config.
	VersionText string          `toml:"-" json:"version"`
	ConfigJSON  json.RawMessage `toml:"-" json:"config"`
}

// Kind is the model's entry in the catalogue.
var Kind = model.Kind{Name: "umbridge", New: func() model.Settings { return &settings{Deadline: 20, Timeout: 3600} }}

func (s *settings) Check(model.Design) error {
	if u, err := url.Parse(s.URL); err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
		return model.Invalidf("url", `give the server's address, as in url = "http://localhost:4242"`)
	}
	if s.VersionText = s.Version.String(); s.Version.IsZero() || s.VersionText == "" {
		return model.Invalidf("version", `missing; the server cannot tell when its model changes, so give a version, as in version = "1", and change it when the model does`)
	}
	s.ConfigJSON = json.RawMessage("{}")
	if _, ok := s.Config.Table(); ok {
		config, err := s.Config.JSON()
		if err != nil {
			return &model.Invalid{Key: "config", Err: err}
		}
		s.ConfigJSON = config
	} else if !s.Config.IsZero() {
		return model.Invalidf("config", "must be a table, as in config = { level = 2 }")
	}
	return nil
}

func (s *settings) Identity() model.Settings {
	return &settings{Name: s.Name, VersionText: s.VersionText, ConfigJSON: s.ConfigJSON}
}

func (s *settings) Open(ctx context.Context, _ model.Design) (rto.Model, error) {
	return umbridge.Connect(ctx, umbridge.Options{
		URL: s.URL, Name: s.Name, Config: s.ConfigJSON,
		Deadline: time.Duration(s.Deadline * float64(time.Second)),
		Timeout:  time.Duration(s.Timeout * float64(time.Second)),
	})
}

func (*settings) Cost(int) model.Cost { return model.Cost{Seconds: 2e-3, DearJacobian: true} }
