package launch

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// child is the operating system's side of a plugin, as go-plugin's runner.
// go-plugin's own runner shares the host's standard input, stalls on long lines
// and waits for grandchildren to close their pipes.
type child struct {
	cmd   *exec.Cmd
	tls   bool
	log   tail
	stdin *os.File // the plugin's standard input, held open and never written

	stopped context.Context // its end kills the plugin, even before the handshake

	handshake    chan struct{} // closed once the next two fields are final
	firstLine    string
	handshakeErr error

	exited  chan struct{}
	drained sync.WaitGroup
}

// exitWait is how long the end of a process and of its output may lag behind the first sign of it, on a busy machine.
const exitWait = 2 * time.Second

func (c *child) Start(ctx context.Context) error {
	var ours, theirs [3]*os.File
	for i := range ours {
		reader, writer, err := os.Pipe()
		if err != nil {
			return err
		}
		ours[i], theirs[i] = reader, writer
		if i == 0 { // standard input runs the other way
			ours[i], theirs[i] = writer, reader
		}
		defer theirs[i].Close()
	}
	c.stdin = ours[0]
	c.cmd.Stdin, c.cmd.Stdout, c.cmd.Stderr = theirs[0], theirs[1], theirs[2]
	c.drained.Go(func() { c.readOutput(ours[1]) })
	c.drained.Go(func() {
		defer ours[2].Close()
		_, _ = io.Copy(&c.log, ours[2])
	})
	isolate(c.cmd)
	started := make(chan error)
	go func() {
		// Linux sends the death signal when the starting thread ends, so this one stays.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		defer close(c.exited)
		err := c.cmd.Start()
		started <- err
		if err == nil {
			context.AfterFunc(c.stopped, func() { _ = c.Kill(ctx) })
			_ = c.cmd.Wait()
			killGroup(c.cmd.Process)
		}
	}()
	return <-started
}

func (c *child) readOutput(pipe *os.File) {
	defer pipe.Close()
	reader := bufio.NewReaderSize(pipe, 1<<14)
	line, err := reader.ReadSlice('\n')
	c.firstLine = strings.TrimSpace(string(line))
	switch {
	case errors.Is(err, bufio.ErrBufferFull):
		c.handshakeErr = fmt.Errorf("its first line of output is too long for a handshake: %.80q", line)
	case len(line) > 0:
		c.handshakeErr = checkHandshake(c.firstLine, c.tls)
	default:
		c.handshakeErr = c.explainSilence()
	}
	close(c.handshake)
	_, _ = io.Copy(&c.log, reader)
}

// explainSilence says why the output ended before it began.
func (c *child) explainSilence() error {
	if state := c.exitState(); state != "" {
		return fmt.Errorf("the plugin exited at its start (%s)", state)
	}
	return errors.New("it closed its standard output without a handshake")
}

// exitState says how the process ended, and is empty if it goes on.
func (c *child) exitState() string {
	if waitFor(exitWait, c.exited) {
		return c.cmd.ProcessState.String()
	}
	return ""
}

// Stdout is a sound handshake, or nothing. All other output goes to the log.
func (c *child) Stdout() io.ReadCloser {
	reader, writer := io.Pipe()
	go func() {
		<-c.handshake
		if c.handshakeErr == nil {
			_, _ = io.WriteString(writer, c.firstLine+"\n")
		}
		writer.Close()
	}()
	return reader
}

func (c *child) Stderr() io.ReadCloser           { return io.NopCloser(strings.NewReader("")) }
func (c *child) Name() string                    { return c.cmd.Path }
func (c *child) Diagnose(context.Context) string { return "" }

func (c *child) ID() string {
	if c.cmd.Process == nil {
		return ""
	}
	return strconv.Itoa(c.cmd.Process.Pid)
}

func (c *child) Wait(context.Context) error {
	<-c.exited
	return nil
}

func (c *child) Kill(context.Context) error {
	select {
	case <-c.exited:
	default:
		killGroup(c.cmd.Process)
	}
	return nil
}

func (c *child) PluginToHost(network, address string) (string, string, error) {
	return network, address, nil
}

func (c *child) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}

// waitFor reports whether done closes within the wait.
func waitFor(wait time.Duration, done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	default:
	}
	select {
	case <-done:
		return true
	case <-time.After(wait):
		return false
	}
}

// logTail returns the log's tail. The output of a plugin that has exited is read to its end,
// and that of one that goes on gets a moment to arrive.
func (c *child) logTail() string {
	done := make(chan struct{})
	go func() {
		c.drained.Wait()
		close(done)
	}()
	wait := 50 * time.Millisecond
	if waitFor(0, c.exited) {
		wait = exitWait // a process that left the plugin's group may hold the pipes open
	}
	waitFor(wait, done)
	return c.log.String()
}

// tail keeps the end of whatever is written to it.
type tail struct {
	mutex sync.Mutex
	bytes []byte
}

const (
	tailBytes = 2048
	tailLines = 12
)

func (t *tail) Write(p []byte) (int, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.bytes = append(t.bytes, p[max(0, len(p)-tailBytes):]...)
	excess := max(0, len(t.bytes)-tailBytes)
	t.bytes = slices.Delete(t.bytes, 0, excess)
	return len(p), nil
}

func (t *tail) String() string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	lines := bytes.Split(bytes.TrimSpace(t.bytes), []byte("\n"))
	return string(bytes.Join(lines[max(0, len(lines)-tailLines):], []byte("\n")))
}
