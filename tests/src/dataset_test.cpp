// The readers of data sets, and logistic regression on them.

#include <zlib.h>

#include <cmath>

#include <stepdyn/objective.hpp>

#include "numbers/random.hpp"
#include "objectives/objective_code.hpp"
#include "support/checks.hpp"

namespace stepdyn::test {
namespace {

using Examples = std::vector<std::vector<double>>;

/// Each example as its label and then its features.
Examples examples_of(const Dataset& data) {
  Examples rows;
  for (std::size_t i = 0; i < data.labels.size(); ++i) {
    std::vector<double>& row = rows.emplace_back(data.features + 1);
    row[0] = data.labels[i];
    for (std::size_t k = data.row_starts.at(i); k < data.row_starts.at(i + 1); ++k)
      row.at(data.columns.at(k) + 1) += data.values.at(k);
  }
  return rows;
}

Dataset dataset_of(const std::string& text, const char* label_column = "") {
  return Dataset::parse(text, "d.txt", label_column);
}

std::string dataset_refusal(const std::string& text, const char* label_column = "") {
  return refusal([&] { dataset_of(text, label_column); });
}

const Examples three_examples{{1, 0.5, 0, 7}, {-1, 1.25, -2, 8}, {1, 3, 4, 9.5}};

TEST(Libsvm, ReadsEveryWayOfWritingTheSameExamples) {
  for (const std::string text : {
           "+1 1:0.5 3:7\n-1 1:1.25 2:-2 3:8\n+1 1:3 2:4 3:9.5\n",
           "# title\n\n1 qid:4 0:.5 2:7 # a:b\r\n0 qid:4 0:1.25 1:-2 2:8\r\n1.0 0:3 1:4 2:95e-1",
           "2\t3:7\t1:0.5 \n1 2:-2 3:8 1:1.25\n2 1:1 2: 4 3:9.5 1:2\n",
           "spam 1:0.5 3:7\nham 1:1.25 2:-2 3:8\nSPAM 1:3 2:4 3:9.5\n",
       }) {
    EXPECT_EQ(examples_of(dataset_of(text)), three_examples) << text;
    EXPECT_EQ(examples_of(dataset_of(utf16(text))), three_examples) << text;
  }
  EXPECT_EQ(examples_of(dataset_of("1\n-1 2:3\n")), (Examples{{1, 0, 0}, {-1, 0, 3}}));
  EXPECT_THAT(dataset_of("1 0:1\n0 1:1 1:2\n").notes,
              ElementsAre(HasSubstr("2 examples with 2 features"), HasSubstr("count from 0"),
                          HasSubstr("on line 2, are added")));
}

TEST(Libsvm, ReadsAGzippedFile) {
  const Scratch scratch;
  gzFile packed = gzopen((scratch / "d.gz").c_str(), "wb");
  gzputs(packed, "1 1:2\n0 1:3\n");
  gzclose(packed);
  EXPECT_EQ(examples_of(Dataset::read(scratch / "d.gz")), (Examples{{1, 2}, {-1, 3}}));
}

TEST(Libsvm, NamesTheLineAndTheCauseOfARefusal) {
  for (const auto& [line, cause] : std::vector<std::pair<std::string, std::string>>{
           {"0 1:2 3", "line 3: '3' is not of the form index:value"},
           {"0 -1:2", "line 3: the index '-1' is not an integer of at least 0"},
           {"0 10000001:2", "line 3: the index 10000001 is past the limit of 10000000"},
           {"0 1:nan", "line 3: the value 'nan' of index 1 is not a finite number"},
           {"0 1:", "line 3: the value '' of index 1"},
           {"1:2 2:3", "line 3: the label is missing"},
           {"0,1 1:2", "line 3: '0,1' lists several labels"},
           {"2 1:2", "more than two values ('1', '0', and '2' on line 3)"}})
    EXPECT_THAT(dataset_refusal("1 1:1\n0 1:2\n" + line), HasSubstr(cause));
  EXPECT_THAT(dataset_refusal("1 1:1\n1 1:2\n"), HasSubstr("only the value '1'"));
  EXPECT_THAT(dataset_refusal("1 1:1\n0 1:2\n", "2"), HasSubstr("leave out --label-column"));
}

TEST(CsvDataset, ReadsEveryWayOfSavingTheSameExamples) {
  for (const std::string text : {
           "0.5,0,7,1\n1.25,-2,8,0\n3,4,9.5,1\n",
           "+1 0.5  0 7\n-1 1.25 -2 8\n+1 3     4 9.5\n",
           "\xEF\xBB\xBF\"a\",\"b, c\",d,kind\r\n\r\n0.5,0,7,2\r\n,,,\r\n1.25,-2,8,1\r\n3,4,9.5,2",
           "a;b;c;Klasse\n0,5;0;7;Spam\n1,25;-2;8;ham\n3;4;9,5;SPAM\n",
           "a\tLabel\tb\tc\n0.5\tTrue\t0\t7\n1.25\tFALSE\t-2\t8\n3\ttrue\t4\t9.5\n",
           "a,b,c,d\n0.5,0,7,T\n1.25,-2,8,F\n3,4,9.5,T\n",
           "0.5,0,7,+\n1.25,-2,8,-\n3,4,9.5,+\n",
           // pandas, with and without an index and names.
           ",a,b,c,y\n7,0.5,0,7,1.0\n2,1.25,-2,8,0.0\n5,3,4,9.5,1.0\n",
           "Unnamed: 0,0,1,2,kind\n0,0.5,0,7,b\n1,1.25,-2,8,a\n2,3,4,9.5,b\n",
           "0,1,2,3\n0.5,0,7,1\n1.25,-2,8,0\n3,4,9.5,1\n",
           // R, NumPy, scikit-learn and Kaggle.
           "\"a\" \"b\" \"c\" \"d\"\n\"1\" 0.5 0 7 1\n\"2\" 1.25 -2 8 0\n\"3\" 3 4 9.5 1\n",
           "# a label b c\n0.5 1 0 7\n1.25 0 -2 8\n3 1 4 9.5\n",
           "3,3,malignant,benign\n0.5,0,7,1\n1.25,-2,8,0\n3,4,9.5,1\n",
           "id,diagnosis,a,b,c,\n842,M,0.5,0,7\n17,B,1.25,-2,8\n90,M,3,4,9.5\n",
           // A spreadsheet with a title, names, units and a footnote.
           ("Study,,,,\nwho,a,b,c,ill\n,cm,kg,s,\nAl,.5,0,7,yes\nBo,1.25,-2,8,no\nCy,3,4,9.5,"
            "yes\nEnd"),
           "400,410,420,class\n0.5,0,7,1\n1.25,-2,8,0\n400,410,420,class\n3,4,9.5,1\n",
       }) {
    Examples read;
    EXPECT_EQ(refusal([&] { read = examples_of(dataset_of(text)); }), "(accepted)") << text;
    EXPECT_EQ(read, three_examples) << text;
  }
  EXPECT_EQ(examples_of(dataset_of(utf16("0.5\t0\t7\t1\n1.25\t-2\t8\t0\n3\t4\t9.5\t1\n"))),
            three_examples);
}

TEST(CsvDataset, SaysHowItReadTheTable) {
  EXPECT_THAT(
      dataset_of("id,a,kind\n5,1,no\n6,2,Yes\n9,3,no\n").notes,
      ElementsAre("d.txt: 3 examples with 1 feature; the labels are column 3 ('kind'), "
                  "where 'Yes' is +1 and 'no' is −1",
                  "d.txt: column 1 ('id') is taken for an id or a remark, and not a feature"));
}

TEST(CsvDataset, AnIdIsNoFeatureButAWordThatEndsInIdIs) {
  const auto features = [](const std::string& heading) {
    return dataset_of(fmt::format("a,{},kind\n1,5,no\n2,6,yes\n7,9,no\n", heading)).features;
  };
  for (const char* const id :
       {"PatientID", "patient_id", "SampleID", "PATIENTID", "lab.id", "RunId"})
    EXPECT_EQ(features(id), 1U) << id;
  for (const char* const word : {"LIPID", "acid", "Humid"}) EXPECT_EQ(features(word), 2U) << word;
}

TEST(CsvDataset, ADecimalCommaMayComeLate) {
  std::string text;
  for (int i = 0; i < 11000; ++i) text += fmt::format("{};{}\n", i % 7, i % 2);
  EXPECT_EQ(dataset_of(text + "2,5;1\n").values.back(), 2.5);
}

TEST(CsvDataset, AnAmbiguousColumnOfLabelsMustBeNamed) {
  const std::string text = "smoker,age,ill\n0,30,1\n1,40,1\n1,50,0\n";
  EXPECT_THAT(dataset_refusal(text),
              AllOf(HasSubstr("column 1 ('smoker'), column 3 ('ill') each have two values"),
                    HasSubstr("--label-column")));
  EXPECT_THAT(dataset_of(text, "ILL").labels, ElementsAre(1, 1, -1));
  EXPECT_THAT(dataset_of(text, "1").labels, ElementsAre(-1, 1, 1));
  EXPECT_THAT(dataset_refusal(text, "il"), HasSubstr("did you mean 'ill'"));
  EXPECT_THAT(dataset_refusal(text, "4"), HasSubstr("from 1 to 3, not '4'"));
  EXPECT_THAT(dataset_refusal(text, "age"), HasSubstr("more than two values"));
  EXPECT_THAT(dataset_refusal("5,0,1\n6,1,2\n7,1,3\n"),
              HasSubstr("the last column has more than two"));
}

TEST(CsvDataset, NamesTheLineAndTheCauseOfARefusal) {
  for (const auto& [row, cause] : std::vector<std::pair<std::string, std::string>>{
           {"5,,1", "the value in column 2 ('b') is missing"},
           {"5,NaN,1", "the value in column 2 ('b') is missing"},
           {"#N/A,5,1", "the value in column 1 ('a') is missing"},
           {"5,6", "the value in column 3 ('kind') is missing"},
           {"5,6,?", "the value in column 3 ('kind') is missing"},
           {"5x,6,1", "'5x' in column 1 ('a') is not a finite number"},
           {"5,inf,1", "'inf' in column 2 ('b') is not a finite number"},
           {"5,6,1,7", "this row has 4 cells, but the others have 3"}}) {
    const std::string others = "1,2,0\n3,4,1\n8,9,1\n";
    EXPECT_THAT(dataset_refusal(fmt::format("a,b,kind\n{}{}", others, row)),
                HasSubstr("line 5: " + cause));
    EXPECT_THAT(dataset_refusal(fmt::format("a,b,kind\n{}\n{}", row, others)),
                HasSubstr("line 2: " + cause));
  }
  EXPECT_THAT(dataset_refusal("a,b,kind\nabc,6,1\n1,2,0\n3,4,1\n8,9,1\n"),
              HasSubstr("line 2: 'abc'"));
  EXPECT_THAT(dataset_refusal("3,2,setosa,versicolor,virginica\n1,2,0\n3,4,1\n5,6,2\n"),
              AllOf(HasSubstr("needs two classes"), HasSubstr("--label-column")));
  EXPECT_THAT(dataset_refusal("1,0\nsecond part\n2,1\n3,1\n"), HasSubstr("line 2: 'second part'"));
  EXPECT_THAT(dataset_refusal("about 1,2,30,1\n2,3,4,0\n5,6,7,1\n"),
              HasSubstr("line 1: 'about 1'"));
  EXPECT_THAT(dataset_refusal("1,no\n2,yes\n3,no\n(4),no\n"), HasSubstr("line 4: '(4)'"));
  for (const char* text : {"", "a,b\n", "1\n2\n"})
    EXPECT_THAT(dataset_refusal(text), HasSubstr("there are no examples"));
}

TEST(Datasets, ADamagedFileIsRefusedOrGivesAConsistentDataSet) {
  detail::Random random{28};
  constexpr std::string_view kBytes = "01.,;:\t \n\"#-eaq";
  for (const char* seed : {"examples.libsvm", "examples.csv"}) {
    const std::string original = contents_of(source_folder() / "tests/fuzz/seeds" / seed);
    EXPECT_EQ(dataset_refusal(original), "(accepted)");
    for (int trial = 0; trial < 2000; ++trial) {
      std::string text = original;
      for (std::size_t edits = 1 + random.below(4); edits > 0; --edits) {
        text.replace(random.below(text.size()), random.below(4), random.below(2),
                     kBytes[random.below(kBytes.size())]);
      }
      Dataset data;
      if (refusal([&] { data = dataset_of(text); }) != "(accepted)") continue;
      EXPECT_EQ(refusal([&] { Objective::logistic(data); }), "(accepted)") << text;
    }
  }
}

TEST(Logistic, AgreesWithItsDefinitionInLongDouble) {
  detail::Random random{1};
  std::string text;
  for (int i = 0; i < 150; ++i) {
    text += std::to_string(random.below(2));
    for (int j = 1; j <= 11; ++j)
      text += random.below(3) == 0 ? "" : fmt::format(" {}:{}", j, random.uniform(-2, 2));
    text += "\n";
  }
  const std::vector<double> w = random.vector(11, -3, 3);
  long double f = 0;
  std::vector<long double> expected;
  for (const long double entry : w) {
    f += 0.25L * entry * entry / 2;
    expected.push_back(0.25L * entry);
  }
  for (const std::vector<double>& row : examples_of(dataset_of(text))) {
    long double margin = 0;
    for (std::size_t j = 0; j < w.size(); ++j) margin += row[0] * row[j + 1] * (1.0L * w[j]);
    f += std::log(1 + std::exp(-margin));
    for (std::size_t j = 0; j < w.size(); ++j)
      expected[j] -= row[0] * row[j + 1] / (1 + std::exp(margin));
  }

  const Objective objective = Objective::logistic(dataset_of(text)).with("ridge", 0.25);
  std::vector<double> g(w.size());
  EXPECT_NEAR(objective(w, g) / static_cast<double>(f), 1, 1e-15);
  for (std::size_t j = 0; j < w.size(); ++j)
    EXPECT_NEAR(g[j], static_cast<double>(expected[j]), 1e-13);
  EXPECT_EQ(detail::evaluator_of(objective)->value_alone(w), objective(w, g));
  EXPECT_DOUBLE_EQ(objective(objective.start(), g), 150 * std::log(2.0));
}

TEST(Logistic, KeepsItsDigitsAtHugeMargins) {
  const Objective objective = Objective::logistic(dataset_of("1 1:1\n0 1:-1\n"), 0);
  std::vector<double> g(1);
  EXPECT_EQ(objective(std::vector{-1e300}, g), 2e300);
  EXPECT_EQ(g[0], -2);
  EXPECT_EQ(objective(std::vector{1e300}, g), 0);
  EXPECT_DOUBLE_EQ(objective(std::vector{100.0}, g), 2 * std::exp(-100.0));
  EXPECT_DOUBLE_EQ(g[0], -2 * std::exp(-100.0));
  EXPECT_DOUBLE_EQ(objective(std::vector{30.0}, g), 2 * std::log1p(std::exp(-30.0)));
}

TEST(Logistic, RefusesAnInconsistentDataSet) {
  const Dataset good = dataset_of("1 1:1\n0 1:-1\n");
  const auto refusal_after = [&](const std::function<void(Dataset&)>& change) {
    Dataset data = good;
    change(data);
    return refusal([&] { Objective::logistic(data); });
  };
  EXPECT_THAT(refusal_after([](Dataset& d) { d.labels[0] = 0; }), HasSubstr("a label other than"));
  EXPECT_THAT(refusal_after([](Dataset& d) { d.columns[0] = 1; }), HasSubstr("a column past"));
  EXPECT_THAT(refusal_after([](Dataset& d) { d.row_starts[1] = 5; }), HasSubstr("row_starts"));
  EXPECT_THAT(refusal([&] { Objective::logistic(good, -1); }), HasSubstr("at least 0"));
  EXPECT_NE(Objective::logistic(good).code().identity(),
            Objective::logistic(dataset_of("0 1:1\n1 1:-1\n")).code().identity());
}

}  // namespace
}  // namespace stepdyn::test
