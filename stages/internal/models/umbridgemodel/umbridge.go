// Package umbridgemodel is the model kind "umbridge".
package umbridgemodel

import (
	"cmp"
	"context"
	"encoding/json"
	"net/url"
	"strings"
	"time"

	toml "github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/umbridge"
	"github.com/rtolab/rtolab/stages/model"
)

type settings struct {
	Name    string     `toml:"name" json:"name"`
	Command []string   `toml:"command" json:"command,omitempty"`
	Sources []string   `toml:"sources" json:"source_paths,omitempty"`
	Version toml.Value `toml:"version" json:"-"`
	Config  toml.Value `toml:"config" json:"-"`

	URL      string  `toml:"url" json:"url,omitempty"`
	Deadline float64 `toml:"deadline_seconds" json:"deadline_seconds,omitempty" positive:"true" max:"1e6"`
	Timeout  float64 `toml:"timeout_seconds" json:"timeout_seconds,omitempty" positive:"true" max:"1e7"`

	// Check fills these.
	Folder      string          `toml:"-" json:"folder,omitempty"`
	Digests     []string        `toml:"-" json:"sources,omitempty"` // one for each of Sources
	VersionText string          `toml:"-" json:"version"`
	ConfigJSON  json.RawMessage `toml:"-" json:"config"`
}

// The default deadlines, in seconds. A server at a URL should be running already.
// One that is started may have to load or compile a large library first.
const (
	reachDeadline = 20
	startDeadline = 120
)

// Kind is the model's entry in the catalogue.
var Kind = model.Kind{Name: "umbridge", New: func() model.Settings { return &settings{Timeout: 3600} }}

func (s *settings) Check(design model.Design) error {
	s.Folder = design.Folder
	if err := cmp.Or(s.checkServer(), s.checkConfig()); err != nil {
		return err
	}
	return s.checkVersion()
}

func (s *settings) checkServer() error {
	switch u, err := url.Parse(s.URL); {
	case len(s.Command) == 0 && (err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https"):
		return model.Invalidf("url", `give the server's address, as in url = "http://localhost:4242", or have it started, as in command = ["python3", "model.py"]`)
	case len(s.Command) == 0:
		s.Deadline = cmp.Or(s.Deadline, reachDeadline)
	case s.URL != "":
		return model.Invalidf("url", "give either url, for a server that is running, or command, to have one started")
	case strings.TrimSpace(s.Command[0]) == "" || strings.Contains(strings.Join(s.Command, ""), "\x00"):
		return model.Invalidf("command", `give a program and its arguments, as in command = ["python3", "model.py"]`)
	default:
		s.Deadline = cmp.Or(s.Deadline, startDeadline)
	}
	return nil
}

func (s *settings) checkVersion() (err error) {
	if !s.Version.IsZero() {
		s.VersionText = s.Version.String()
	}
	switch {
	case len(s.Sources) > 0:
		if s.Digests, err = digests(s.Folder, s.Sources); err != nil {
			return &model.Invalid{Key: "sources", Err: err}
		}
	case s.VersionText != "":
	case len(s.Command) > 0:
		return model.Invalidf("sources", `missing; list the files that the model's results depend on, as in sources = ["model.py"], so that editing them reruns it`)
	default:
		return model.Invalidf("version", `missing; the server cannot tell when its model changes, so give a version, as in version = "1", and change it when the model does`)
	}
	return nil
}

func (s *settings) checkConfig() (err error) {
	s.ConfigJSON = json.RawMessage("{}")
	if _, ok := s.Config.Table(); ok {
		if s.ConfigJSON, err = s.Config.JSON(); err != nil {
			return &model.Invalid{Key: "config", Err: err}
		}
	} else if !s.Config.IsZero() {
		return model.Invalidf("config", "must be a table, as in config = { level = 2 }")
	}
	return nil
}

// Identity keeps the command, whose arguments may choose the model, but not the
// folder that it runs in.
func (s *settings) Identity() model.Settings {
	return &settings{Name: s.Name, Command: s.Command, Digests: s.Digests, VersionText: s.VersionText, ConfigJSON: s.ConfigJSON}
}

func (s *settings) Open(ctx context.Context, _ model.Design) (rto.Model, error) {
	options := umbridge.Options{
		URL: s.URL, Name: s.Name, Config: s.ConfigJSON,
		Deadline: time.Duration(s.Deadline * float64(time.Second)),
		Timeout:  time.Duration(s.Timeout * float64(time.Second)),
	}
	if len(s.Command) > 0 {
		options.Server = &umbridge.Server{
			Command: s.Command, Dir: s.Folder, Version: s.VersionText + strings.Join(s.Digests, ""), Check: s.checkUnchanged,
		}
	}
	return umbridge.Connect(ctx, options)
}

// Cost leaves the time of a call to be measured.
func (*settings) Cost(int) model.Cost { return model.Cost{DearJacobian: true} }
