package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
)

const fetchExample = "headroom fetch rte --from 2024-01-01 --to 2025-01-01 --out afrr-2024.csv"

func (c *call) fetchCommand() *cli.Command {
	return &cli.Command{
		Name: "fetch", Usage: "Download a history", Description: "Example:\n\n   " +
			fetchExample, HideHelpCommand: true,
		Subcommands: []*cli.Command{c.command(cli.Command{
			Name: "rte", Usage: "Download French aFRR activations and prices",
			Description: "Needs RTE_CLIENT_ID and RTE_CLIENT_SECRET in the environment, " +
				"for an account that subscribes to RTE's Balancing Energy API.\n" +
				"An interrupted download resumes from FILE.part when the command is repeated.\n" +
				"It has been tested against a mock only, not the live service.",
			Flags: []cli.Flag{
				option("from", "", "first `DATE`, in Paris"),
				option("to", "", "the `DATE` after the last"),
				option("out", "", "write the CSV to `FILE`"),
				option("timeout", "2m", "`DURATION` of each request"),
				option("retries", "5", "try a failed request `N` more times"),
				option("base-url", "", "the service's `URL` (default: RTE_BASE_URL, or else RTE's own)"),
			},
		}, fetchExample, c.fetch)},
	}
}

func (c *call) fetch() error {
	o := host.FetchOptions{
		From:     c.date("from"),
		To:       c.date("to"),
		Path:     c.output("out"),
		ID:       strings.TrimSpace(os.Getenv("RTE_CLIENT_ID")),
		Secret:   strings.TrimSpace(os.Getenv("RTE_CLIENT_SECRET")),
		URL:      cmp.Or(c.text("base-url"), os.Getenv("RTE_BASE_URL")),
		Timeout:  c.duration("timeout"),
		Retries:  c.count("retries", 0, 20),
		Retrying: func(message string) { c.note("%s", message) },
		Progress: c.progress,
	}
	if o.From.IsZero() || o.To.IsZero() || o.Path == "" || o.Path == "-" {
		c.fail("give --from, --to and a file for --out, as in `%s`", fetchExample)
	}
	if c.err != nil {
		return c.err
	}
	c.canResume(o.Path + ".part")
	download, err := host.FetchRTE(c.ctx, o)
	if unfinished, is := errors.AsType[*host.UnfinishedError](err); is {
		return fmt.Errorf("%w%s", err, resumeAdvice(unfinished.Journal))
	}
	if err != nil {
		return err
	}
	c.endProgress()
	c.note("wrote %s", o.Path)
	c.note("%d intervals from %s to %s. Source: RTE, which must be named wherever the data are reused.",
		download.Intervals, download.First, download.Last)
	c.noteGaps(download.Gaps)
	return nil
}

func (c *call) noteGaps(gaps []host.DownloadGap) {
	const (
		most   = 5
		layout = "2006-01-02 15:04"
	)
	if len(gaps) == 0 {
		return
	}
	var total time.Duration
	var spans []string
	for i, gap := range gaps {
		total += gap.To.Sub(gap.From)
		if i < most {
			spans = append(spans, gap.From.Format(layout)+" to "+gap.To.Format(layout))
		}
	}
	if len(gaps) > most {
		spans = append(spans, fmt.Sprintf("and %d more", len(gaps)-most))
	}
	c.note("warning: RTE's replies cover only part of the period; %.6g hours are missing: %s",
		total.Hours(), strings.Join(spans, ", "))
}
