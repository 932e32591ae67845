package slurm

import (
	"cmp"
	"os"
	"strconv"
	"strings"
)

// A scope says where squeue and scancel must look for an array.
type scope struct {
	// Clusters is the one that sbatch chose or, until that is known, all that it
	// might. It is empty for the local one.
	Clusters string `json:"clusters,omitempty"`
	// User is the submitter's number; a cache may be shared. With one user named,
	// the controller sends that user's jobs in place of the whole queue.
	User string `json:"user,omitempty"`
}

// scope returns that of a new array. Like sbatch, it takes the last option that
// names clusters, and failing that the environment.
func (o Options) scope() scope {
	where := scope{cmp.Or(os.Getenv("SLURM_CLUSTERS"), os.Getenv("SBATCH_CLUSTERS")), strconv.Itoa(os.Getuid())}
	for i, option := range o.Extra {
		name, value, attached := strings.Cut(option, "=")
		if rest, short := strings.CutPrefix(option, "-M"); short {
			value, attached = rest, rest != ""
		} else if name != "--clusters" && name != "--cluster" {
			continue
		}
		if !attached && i+1 < len(o.Extra) {
			value = o.Extra[i+1]
		}
		where.Clusters = value
	}
	return where
}

// on puts the clusters, if there are any, before a command's other arguments.
func (where scope) on(args ...string) []string {
	if where.Clusters == "" {
		return args
	}
	return append([]string{"--clusters=" + where.Clusters}, args...)
}
