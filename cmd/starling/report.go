package main

import (
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/starling-pso/starling/cmd/starling/internal/report"
	"github.com/starling-pso/starling/cmd/starling/internal/study"
)

type reportCommand struct {
	exports exportFlags
}

func newReportCommand() *cobra.Command {
	c := &reportCommand{}
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Show a stored study's results, and which runs are missing",
		Long: `Show a stored study's results, and which runs are missing.

DIR is the --out of starling study, which may still be running. The page with
the plots goes to DIR/report.html, unless --report names another file.`,
		Example: `  starling report results
  starling report results --json --csv runs.csv`,
		Args: oneArgument("the study's folder"),
		RunE: c.run,
	}
	c.exports.register(cmd.Flags(), "print the results as one JSON object, with the digest of every run")
	return cmd
}

func (c *reportCommand) run(cmd *cobra.Command, args []string) error {
	dir := args[0]
	folder, err := study.Open(dir)
	if err != nil {
		return err
	}
	c.defaultPage(cmd, dir)
	if err := c.exports.checkForStudy(dir); err != nil {
		return err
	}
	all := folder.Shard(1, 1)
	runs, _, err := folder.Load(all)
	if err != nil {
		return err
	}
	results := study.NewResults(folder.Plan, runs, all)
	return failed(c.exports.publish(cmd, results, report.Study{Results: results}))
}

// defaultPage does without a page if it must, so that a study can be read by
// someone who may not write to its folder.
func (c *reportCommand) defaultPage(cmd *cobra.Command, dir string) {
	if c.exports.page != "" {
		return
	}
	path := filepath.Join(dir, "report.html")
	if err := checkWritable(path); err != nil {
		cmd.PrintErrf("starling: warning: cannot write %s (%v): name another page with --report\n", path, err)
		return
	}
	c.exports.page = path
}
