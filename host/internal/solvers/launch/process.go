package launch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/sdk"
)

// Options apply to every plugin of a command.
type Options struct {
	Timeout     time.Duration     // for the start, and for each call
	Pins        map[string]string // SHA-256 digests by plugin name, or by one spelling of it
	Environment []string          // names to pass on beside the allow-list
}

// ErrTimeout marks the fault of a plugin that did not answer in time.
var ErrTimeout = errors.New("no answer within the time-out")

// Fault is a plugin's misbehaviour.
type Fault struct {
	Plugin Location
	Cause  error
	Log    string // the tail of its output
}

func (f *Fault) Unwrap() error { return f.Cause }

// PluginFault lets package plugintest tell a fault from a failed fit.
func (f *Fault) PluginFault() {}

func (f *Fault) Error() string {
	text := fmt.Sprintf("%s: %v", f.Plugin, f.Cause)
	if f.Log != "" {
		text += "\nthe end of its log:\n  | " + strings.ReplaceAll(f.Log, "\n", "\n  | ")
	}
	return text
}

// Process is a running plugin, and a gRPC connection to it that enforces the
// time-out and turns transport errors into faults.
type Process struct {
	Location
	options Options

	ready  chan struct{} // closed once the fields below are final
	err    error
	child  *child
	client *plugin.Client
	conn   *grpc.ClientConn
	socket string    // the private directory
	since  time.Time // when it became ready

	cancel context.CancelFunc
	broken atomic.Bool  // it has been blamed for something
	lost   atomic.Bool  // it is stuck in a call, or its connection has ended
	calls  sync.RWMutex // each call holds it for reading
	stop   sync.Once
}

// Start returns at once, so that the plugin starts alongside other work. A
// failure to start is the error of every call. The caller must call Stop.
func Start(l Location, options Options) *Process {
	ctx, cancel := context.WithCancel(context.Background())
	p := &Process{Location: l, options: options, ready: make(chan struct{}), cancel: cancel}
	go func() {
		defer close(p.ready)
		err := checkPin(l, options.Pins)
		if err == nil {
			err = p.connect(ctx, runtime.GOOS == "windows")
		}
		// TLS costs more than a whole solve, so it is used only where it is needed.
		if errors.Is(err, errNeedsTLS) && !p.child.tls {
			p.end(0)
			err = p.connect(ctx, true)
		}
		if err != nil {
			p.err = p.Blame(err)
		}
		p.since = time.Now()
	}()
	return p
}

// window is fixed, since gRPC would otherwise probe the bandwidth with a ping beside every message.
const window = 16 << 20

func (p *Process) connect(ctx context.Context, tls bool) error {
	c := &child{cmd: exec.Command(p.Path), tls: tls, handshake: make(chan struct{}), exited: make(chan struct{})}
	if p.Bundled {
		c.cmd.Args = append(c.cmd.Args, ServeArgument, string(p.Kind), p.Name)
	}
	p.client = plugin.NewClient(&plugin.ClientConfig{
		HandshakeConfig: plugin.HandshakeConfig{
			ProtocolVersion:  sdk.ProtocolVersion,
			MagicCookieKey:   sdk.CookieKey,
			MagicCookieValue: sdk.CookieValue,
		},
		Plugins:          plugin.PluginSet{},
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		Logger:           hclog.NewNullLogger(),
		StartTimeout:     p.options.Timeout,
		AutoMTLS:         tls,
		SkipHostEnv:      true,
		SyncStdout:       &c.log,
		SyncStderr:       &c.log,
		UnixSocketConfig: &plugin.UnixSocketConfig{TempDir: socketParent()},
		GRPCDialOptions: []grpc.DialOption{
			grpc.WithIdleTimeout(0), grpc.WithStaticStreamWindowSize(window), grpc.WithStaticConnWindowSize(window),
		},
		RunnerFunc: func(_ hclog.Logger, template *exec.Cmd, directory string) (runner.Runner, error) {
			c.cmd.Env = append(environment(p.options.Environment), template.Env...)
			p.child = c
			p.socket = directory
			c.stopped = ctx
			return c, nil
		},
	})
	begun := time.Now()
	if _, err := p.client.Start(); err != nil {
		return p.explainStart(err, time.Since(begun))
	}
	// Connecting waits on the plugin, with no deadline of its own.
	watchdog := time.AfterFunc(p.options.Timeout-time.Since(begun), func() { _ = c.Kill(ctx) })
	protocol, err := p.client.Client()
	inTime := watchdog.Stop()
	if !inTime {
		return p.timedOut()
	}
	if err != nil {
		return fmt.Errorf("cannot connect to it: %w", err)
	}
	p.conn = protocol.(*plugin.GRPCClient).Conn
	return nil
}

func (p *Process) timedOut() error { return fmt.Errorf("%w of %s", ErrTimeout, p.options.Timeout) }

// explainStart replaces go-plugin's guesses with what was seen.
func (p *Process) explainStart(err error, took time.Duration) error {
	if p.child == nil || p.child.cmd.Process == nil {
		return fmt.Errorf("cannot start it: %w", err)
	}
	if took >= p.options.Timeout {
		return fmt.Errorf("it did not start: %w", p.timedOut())
	}
	waitFor(exitWait, p.child.exited) // go-plugin has killed it, and its log is to be whole
	if waitFor(0, p.child.handshake) && p.child.handshakeErr != nil {
		return p.child.handshakeErr
	}
	return err
}

// Invoke implements grpc.ClientConnInterface. Statuses that the protocol gives a meaning pass through.
func (p *Process) Invoke(ctx context.Context, method string, request, reply any, options ...grpc.CallOption) error {
	p.calls.RLock()
	defer p.calls.RUnlock()
	select {
	case <-p.ready:
	case <-ctx.Done():
		return ctx.Err()
	}
	if p.err != nil {
		return p.err
	}
	call, cancel := context.WithTimeout(ctx, p.options.Timeout)
	defer cancel()
	err := p.conn.Invoke(call, method, request, reply, options...)
	// The open connection no longer needs the socket's name, and a killed host would leave it behind.
	p.removeSocket()
	switch code := status.Code(err); {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case code == codes.DeadlineExceeded && expired(ctx):
		return context.DeadlineExceeded
	case expired(call):
		p.lost.Store(true)
		return p.Blame(p.timedOut())
	case strings.HasSuffix(method, "/Fit") && (code == codes.InvalidArgument || code == codes.Aborted):
		return err
	case strings.HasSuffix(method, "/Info") && (code == codes.InvalidArgument || code == codes.FailedPrecondition):
		name := strings.TrimSpace(string(p.Kind) + " " + p.Spelling())
		return fault.Input("%s: %.1000s", name, status.Convert(err).Message())
	case code == codes.Unimplemented:
		return &Fault{Plugin: p.Location, Cause: ErrWrongKind}
	case code == codes.Unavailable || code == codes.Canceled:
		p.lost.Store(true)
		if state := p.child.exitState(); state != "" {
			return p.Blame(fmt.Errorf("the plugin exited during a call (%s)", state))
		}
		return p.Blame(fmt.Errorf("it is unavailable: %.300s", status.Convert(err).Message()))
	}
	return p.Blame(errors.New(status.Convert(err).Message()))
}

// expired does not wait for the context's timer, which the plugin's own may beat.
func expired(ctx context.Context) bool {
	deadline, set := ctx.Deadline()
	return set && !time.Now().Before(deadline)
}

// ErrWrongKind marks a solver that was asked to fit, or a fitter that was asked to solve.
var ErrWrongKind = errors.New("it does not offer this service; is it the other kind of plugin?")

// NewStream implements grpc.ClientConnInterface. The protocol has no streams.
func (p *Process) NewStream(context.Context, *grpc.StreamDesc, string, ...grpc.CallOption) (grpc.ClientStream, error) {
	return nil, errors.ErrUnsupported
}

// Blame makes a [Fault] of something that the plugin did, after a call has returned.
func (p *Process) Blame(cause error) error {
	p.broken.Store(true)
	f := &Fault{Plugin: p.Location, Cause: cause}
	if p.child != nil {
		f.Log = p.child.logTail()
	}
	return f
}

// spent reports whether a fresh process should take this one's place. A start that timed out
// stands for one more time-out, so that the searches of one command do not each wait for it.
func (p *Process) spent() bool {
	switch {
	case !waitFor(0, p.ready):
		return false
	case errors.Is(p.err, ErrTimeout):
		return time.Since(p.since) > p.options.Timeout
	}
	return p.err != nil || p.lost.Load() || waitFor(0, p.child.exited)
}

func (p *Process) removeSocket() {
	if p.socket != "" {
		_ = os.RemoveAll(p.socket)
	}
}

// Stop ends the plugin and waits for that. A healthy one gets a moment to end by itself.
func (p *Process) Stop() {
	p.stop.Do(func() {
		defer p.cancel()
		grace := 500 * time.Millisecond
		if !waitFor(0, p.ready) {
			p.cancel()
			<-p.ready
		}
		if p.broken.Load() {
			grace = 0
		}
		p.end(grace)
	})
}

func (p *Process) end(grace time.Duration) {
	defer p.removeSocket()
	c := p.child
	if c == nil || c.stdin == nil {
		return
	}
	c.stdin.Close()
	// Most plugins end with their input, and asking as well would only slow them.
	waitFor(min(grace, 20*time.Millisecond), c.exited)
	go p.client.Kill() // asks politely, and may wait for ever
	if !waitFor(grace, c.exited) {
		_ = c.Kill(context.Background())
		<-c.exited
	}
}
