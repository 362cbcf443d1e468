// The toggle chart's data model in C++, which is Qt's fastest.
#pragma once

#include <QtScxml/QScxmlCppDataModel>

class Counters : public QScxmlCppDataModel {
    Q_OBJECT
    Q_SCXML_DATAMODEL

public:
    double leftCount = 0;
    double rightCount = 0;
};
