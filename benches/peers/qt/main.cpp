// The toggle chart, compiled to C++ by Qt. Usage: toggle EVENTS
#include <QCoreApplication>
#include <cstdio>
#include <cstdlib>

#include "counters.h"
#include "toggle.h"

int main(int count, char** arguments) {
    QCoreApplication application(count, arguments);
    const long events = count == 2 ? std::atol(arguments[1]) : 0;
    Counters counters;
    Toggle chart;
    chart.setDataModel(&counters);
    chart.start();
    const QString toggle = QStringLiteral("toggle");
    // Batches spread the cost of the event loop over many events.
    for (long sent = 1; sent <= events; ++sent) {
        chart.submitEvent(toggle);
        if (sent % 1000 == 0 || sent == events) QCoreApplication::processEvents();
    }
    std::printf("{\"left\":%.0f,\"right\":%.0f}\n", counters.leftCount, counters.rightCount);
}
