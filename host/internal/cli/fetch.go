package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/fault"
	"github.com/headroom/headroom/host/internal/rte"
	"github.com/headroom/headroom/host/internal/series"
)

const fetchExample = "headroom fetch rte --from 2024-01-01 --to 2025-01-01 --out afrr-2024.csv"

func (c *call) fetchCommand() *cli.Command {
	return &cli.Command{
		Name: "fetch", Usage: "Download a history", Description: "Example:\n\n   " + fetchExample, HideHelpCommand: true,
		Subcommands: []*cli.Command{c.command(cli.Command{
			Name: "rte", Usage: "Download French aFRR activations and prices",
			Description: "Needs RTE_CLIENT_ID and RTE_CLIENT_SECRET in the environment, for an account that subscribes to RTE's Balancing Energy API.\n" +
				"An interrupted download resumes from FILE.part when the command is repeated.\nIt has been tested against a mock only, not the live service.",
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
	from, to, out := c.date("from"), c.date("to"), c.output("out")
	config := rte.Config{
		URL: cmp.Or(c.text("base-url"), os.Getenv("RTE_BASE_URL"), rte.Service), Timeout: c.duration("timeout"), Retries: c.count("retries", 0, 20),
		ID: strings.TrimSpace(os.Getenv("RTE_CLIENT_ID")), Secret: strings.TrimSpace(os.Getenv("RTE_CLIENT_SECRET")),
		Retrying: func(message string) { c.note("%s", message) },
	}
	switch {
	case !from.Set || !to.Set || out == "" || out == "-":
		c.fail("give --from, --to and a file for --out, as in `%s`", fetchExample)
	case from.Wall != series.DayOf(from.Wall) || to.Wall != series.DayOf(to.Wall) || from.Wall >= to.Wall:
		c.fail("--from and --to must be dates without a time, and --to, which is exclusive, must be the later")
	case config.ID == "" || config.Secret == "":
		c.fail("set RTE_CLIENT_ID and RTE_CLIENT_SECRET to the credentials of your application on RTE's data portal")
	}
	if c.err != nil {
		return c.err
	}
	client, err := rte.NewClient(config)
	if err != nil {
		return err
	}
	start, end, part := rte.Midnight(from.Wall), rte.Midnight(to.Wall), out+".part"
	hint := c.canResume(part)
	rows, err := client.Download(c.ctx, start, end, part, c.progress("days", rte.Days(start, end)))
	if info, statErr := os.Stat(part); err != nil && (fault.IsInput(err) || statErr != nil) {
		return err
	} else if err != nil && info.Size() > 0 {
		return fmt.Errorf("%w%s", err, hint)
	}
	if err == nil && len(rows) == 0 {
		err = errors.New("RTE has no data for that period")
	} else if err == nil {
		if err := c.save(out, func(w io.Writer) error { return rte.WriteCSV(w, rows) }); err != nil {
			return fmt.Errorf("%w%s", err, hint)
		}
		c.note("%d intervals from %s to %s. Source: RTE, which must be named wherever the data are reused.", len(rows), rows[0][0], rows[len(rows)-1][0])
	}
	return errors.Join(err, os.Remove(part))
}
