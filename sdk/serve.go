package sdk

import (
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"runtime/debug"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/headroom/headroom/sdk/proto"
)

// The environment variable, and its value, by which a plugin knows that a host started it.
const (
	CookieKey   = "HEADROOM_PLUGIN"
	CookieValue = "reserve-before-the-call"
)

// ServeSolver serves s until the host stops the plugin or dies. Call it from
// main, before anything is printed.
func ServeSolver(s Solver) {
	serve(func(server *grpc.Server) { proto.RegisterSolverServer(server, solverServer{solver: asConfigurable(s)}) })
}

// ServeFitter is [ServeSolver] for a fitter.
func ServeFitter(f Fitter) {
	serve(func(server *grpc.Server) { proto.RegisterFitterServer(server, fitterServer{fitter: f}) })
}

func serve(register func(*grpc.Server)) {
	if os.Getenv(CookieKey) != CookieValue {
		fmt.Fprintln(os.Stderr, "This is a Headroom plugin; the host starts it. Try: headroom plugins check",
			os.Args[0])
		os.Exit(2)
	}
	stdout, err := divertStdout()
	if err != nil {
		fmt.Fprintln(os.Stderr, "cannot divert standard output:", err)
		os.Exit(1)
	}
	security, err := mutualTLS(os.Getenv("PLUGIN_CLIENT_CERT"))
	if err != nil {
		fmt.Fprintln(os.Stderr, "cannot set up TLS:", err)
		os.Exit(1)
	}
	signal.Notify(make(chan os.Signal, 1), os.Interrupt) // an interrupt is for the host to act on
	go exitWithHost()
	listening := make(chan *plugin.ReattachConfig)
	go func() { fmt.Fprintln(stdout, handshake((<-listening).Addr, security)) }()
	plugin.Serve(&plugin.ServeConfig{
		// In any other mode go-plugin replaces os.Stdout and os.Stderr by pipes within this process,
		// whose contents are lost when it exits. This mode leaves them, and the handshake, to us.
		Test:        &plugin.ServeTestConfig{ReattachConfigCh: listening},
		TLSProvider: func() (*tls.Config, error) { return security, nil },
		HandshakeConfig: plugin.HandshakeConfig{
			ProtocolVersion:  ProtocolVersion,
			MagicCookieKey:   CookieKey,
			MagicCookieValue: CookieValue,
		},
		Plugins: plugin.PluginSet{"headroom": service{register: register}},
		Logger:  hclog.New(&hclog.LoggerOptions{Output: os.Stderr, Level: hclog.Warn}),
		GRPCServer: func(options []grpc.ServerOption) *grpc.Server {
			// gRPC's default of 4 MiB is half a million numbers. Fixed windows spare a ping beside every message.
			options = append(options,
				grpc.MaxRecvMsgSize(math.MaxInt32),
				grpc.UnaryInterceptor(survivePanic),
				grpc.StaticStreamWindowSize(16<<20),
				grpc.StaticConnWindowSize(16<<20),
			)
			return grpc.NewServer(options...)
		},
	})
}

// exitWithHost waits on standard input: a pipe that the host holds open and
// never writes to, so it ends however the host does.
func exitWithHost() {
	_, _ = io.Copy(io.Discard, os.Stdin)
	os.Exit(0)
}

func survivePanic(
	ctx context.Context, request any, _ *grpc.UnaryServerInfo, handler grpc.UnaryHandler,
) (response any, err error) {
	defer recoverAs(&err)
	return handler(ctx, request)
}

// recoverAs, when deferred, turns a panic into an error and logs its stack.
func recoverAs(err *error) {
	if cause := recover(); cause != nil {
		debug.PrintStack()
		*err = status.Errorf(codes.Internal, "panic: %v", cause)
	}
}

type service struct {
	plugin.NetRPCUnsupportedPlugin
	register func(*grpc.Server)
}

func (s service) GRPCServer(_ *plugin.GRPCBroker, server *grpc.Server) error {
	s.register(server)
	return nil
}

func (service) GRPCClient(_ context.Context, _ *plugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return conn, nil
}
