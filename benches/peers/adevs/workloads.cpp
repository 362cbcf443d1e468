// The tandem line and the ring, written by hand for adevs. Usage: workloads tandem JOBS | ring SIZE UNTIL
#include <adevs.h>

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <string>
#include <vector>

namespace {

struct Job {
    double id = 0;
    double born = 0;
};

long internal_count = 0;
long external_count = 0;
double now = 0;

// One SplitMix64 stream for the whole model, which is as cheap as a generator gets.
double exponential(double mean) {
    static std::uint64_t state = 1;
    std::uint64_t bits = state += 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return -mean * std::log(1 - static_cast<double>((bits ^ bits >> 31) >> 11) * 0x1p-53);
}

template <class Message>
struct Model : adevs::Atomic<Message> {
    double sigma = DBL_MAX;

    double ta() override { return sigma; }
    void delta_int() override {}
    void delta_ext(double, const adevs::Bag<Message>&) override {}
    void output_func(adevs::Bag<Message>&) override {}
    void gc_output(adevs::Bag<Message>&) override {}
    void delta_conf(const adevs::Bag<Message>& bag) override {
        this->delta_int();
        this->delta_ext(0, bag);
    }
};

struct Source final : Model<Job> {
    double jobs;
    double made = 0;

    explicit Source(double jobs) : jobs(jobs) { sigma = exponential(1); }
    void output_func(adevs::Bag<Job>& outputs) override { outputs.insert({made + 1, now}); }
    void delta_int() override {
        ++internal_count;
        sigma = ++made < jobs ? exponential(1) : DBL_MAX;
    }
};

struct Server final : Model<Job> {
    std::deque<Job> jobs;

    void output_func(adevs::Bag<Job>& outputs) override { outputs.insert(jobs.front()); }
    void delta_int() override {
        ++internal_count;
        jobs.pop_front();
        sigma = jobs.empty() ? DBL_MAX : exponential(0.8);
    }
    void delta_ext(double elapsed, const adevs::Bag<Job>& bag) override {
        ++external_count;
        sigma = jobs.empty() ? exponential(0.8) : std::fmax(sigma - elapsed, 0);
        for (const Job& job : bag) jobs.push_back(job);
    }
};

struct Sink final : Model<Job> {
    double total = 0;

    void delta_ext(double, const adevs::Bag<Job>& bag) override {
        ++external_count;
        for (const Job& job : bag) total += now - job.born;
    }
};

struct Node final : Model<int> {
    long heard = 0;

    Node() { sigma = exponential(1); }
    void output_func(adevs::Bag<int>& outputs) override { outputs.insert(1); }
    void delta_int() override {
        ++internal_count;
        sigma = exponential(1);
    }
    void delta_ext(double elapsed, const adevs::Bag<int>& bag) override {
        ++external_count;
        heard += bag.size();
        sigma = std::fmax(sigma - elapsed, 0);
    }
};

template <class Message>
[[noreturn]] void run(adevs::SimpleDigraph<Message>& network, double until, const double& total) {
    adevs::Simulator<Message> simulator(&network);
    while ((now = simulator.nextEventTime()) <= until) simulator.execNextEvent();
    std::printf("{\"internal\":%ld,\"external\":%ld,\"confluent\":0,\"total\":%.17g}\n", internal_count, external_count, total);
    std::exit(0);
}

[[noreturn]] void tandem(double jobs) {
    adevs::SimpleDigraph<Job> line;
    adevs::Atomic<Job>* previous = new Source(jobs);
    for (int stage = 0; stage < 10; ++stage) {
        auto* server = new Server;
        line.couple(previous, server);
        previous = server;
    }
    auto* sink = new Sink;
    line.couple(previous, sink);
    run(line, 1e300, sink->total);
}

[[noreturn]] void ring(std::size_t size, double until) {
    adevs::SimpleDigraph<int> ring;
    std::vector<Node*> nodes(size);
    for (Node*& node : nodes) node = new Node;
    for (std::size_t i = 0; i < size; ++i) ring.couple(nodes[i], nodes[(i + 1) % size]);
    run(ring, until, 0);
}

}  // namespace

int main(int count, char** arguments) {
    const std::string workload = count > 1 ? arguments[1] : "";
    if (workload == "tandem" && count == 3) tandem(std::atof(arguments[2]));
    if (workload == "ring" && count == 4) ring(std::atol(arguments[2]), std::atof(arguments[3]));
    std::fputs("usage: workloads tandem JOBS | ring SIZE UNTIL\n", stderr);
    return 2;
}
