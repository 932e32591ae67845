package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages"
)

func cacheCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "cache", Short: "List, verify or clean the cache", Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return errors.New("give one of 'cache ls', 'cache verify' and 'cache gc'")
		},
	}
	cmd.AddCommand(
		storeCommand("ls", "List the entries", listCache),
		storeCommand("verify", "Checksum every entry", verifyCache),
		collectCommand(),
	)
	return cmd
}

func storeCommand(name, short string, do func(context.Context, *pipeline.Store) error) *cobra.Command {
	var dir string
	cmd := &cobra.Command{
		Use: name, Short: short, Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return withStore(dir, func(store *pipeline.Store) error { return do(cmd.Context(), store) })
		},
	}
	cacheFlag(cmd, &dir)
	return cmd
}

func listCache(ctx context.Context, store *pipeline.Store) error {
	listings, err := store.List(ctx)
	if err != nil {
		return failed(err)
	}
	bytes, err := writeListings(listings)
	fmt.Printf("%s, %s, in %s\n", plural(len(listings), "entry", "entries"), size(bytes), store.Dir())
	return failed(err)
}

func writeListings(listings []pipeline.Listing) (bytes int64, err error) {
	name := func(l pipeline.Listing) string {
		if l.Entry == nil {
			return ""
		}
		return l.Entry.Name()
	}
	slices.SortStableFunc(listings, func(a, b pipeline.Listing) int { return strings.Compare(name(a), name(b)) })
	w := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	for _, l := range listings {
		if e := l.Entry; e != nil {
			bytes += e.Size()
			fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%s\n", l.Key.Short(), e.Kind(), size(e.Size()), e.Created().Format("2006-01-02 15:04"), e.Name())
		} else {
			fmt.Fprintf(w, "%s\t%v\n", l.Key.Short(), l.Err)
		}
	}
	return bytes, w.Flush()
}

func verifyCache(ctx context.Context, store *pipeline.Store) error {
	listings, err := store.Verify(ctx)
	if err != nil {
		return failed(err)
	}
	total := len(listings)
	bad := slices.DeleteFunc(listings, func(l pipeline.Listing) bool { return l.Err == nil })
	for _, l := range bad {
		fmt.Println(l.Err)
	}
	fmt.Printf("%d of %s in %s are sound\n", total-len(bad), plural(total, "entry", "entries"), store.Dir())
	if len(bad) > 0 {
		return failed(fmt.Errorf("%s cannot be used; the next run that needs a damaged one makes it again", plural(len(bad), "entry", "entries")))
	}
	return nil
}

func collectCommand() *cobra.Command {
	var preview bool
	var out string
	var keep []string
	cmd := storeCommand("gc", "Remove the entries that no kept result needs", func(ctx context.Context, store *pipeline.Store) error {
		keys, err := needed(out, keep)
		if err != nil {
			return err
		}
		c, err := store.Collect(ctx, pipeline.CollectOptions{Preview: preview, Keep: keys})
		if err != nil {
			return failed(err)
		}
		verb := "Removed"
		if preview {
			verb = "Would remove"
			_, err = writeListings(c.Removed)
		}
		fmt.Printf("%s %s and %s, %s in all; %d entries stay, %s.\n", verb, plural(len(c.Removed), "entry", "entries"),
			plural(c.Leftovers, "leftover", "leftovers"), size(c.Freed), c.Kept+len(c.Untouched), size(c.KeptBytes))
		return failed(err)
	})
	cmd.Long = `Remove the entries that no kept result needs.

A result is kept while its manifest.json is where the run wrote it, or under
--out. Name results that were moved elsewhere with --keep. It is safe while
runs and Slurm jobs are going.`
	cmd.Flags().BoolVarP(&preview, "dry-run", "n", false, "list what would be removed, and remove nothing")
	folderFlag(cmd, &out, "out", ".", "also keep the results under `DIR`/results")
	cmd.Flags().StringArrayVar(&keep, "keep", nil, "also keep the results in `DIR`; may be repeated")
	return cmd
}

// needed returns the entries of the results under out, and of those in keep.
func needed(out string, keep []string) (keys []pipeline.Key, err error) {
	folders, _ := os.ReadDir(filepath.Join(out, "results")) // there may be none
	for _, folder := range folders {
		path := filepath.Join(out, "results", folder.Name(), "manifest.json")
		if _, err := os.Stat(path); err == nil {
			keep = append(keep, path)
		}
	}
	for _, path := range keep {
		results, err := stages.OpenResults(path)
		if err != nil {
			return nil, err
		}
		keys = append(keys, results.Entries()...)
	}
	return keys, nil
}

func size(bytes int64) string {
	x, units := float64(bytes), []string{"B", "kB", "MB", "GB", "TB"}
	for x >= 999.5 && len(units) > 1 {
		x, units = x/1000, units[1:]
	}
	return fmt.Sprintf("%.3g %s", x, units[0])
}
