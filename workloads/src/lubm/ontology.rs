//! The part of LUBM's ontology, univ-bench, that generated data can reach.

pub(super) const NAMESPACE: &str = "http://swat.cse.lehigh.edu/onto/univ-bench.owl#";

macro_rules! vocabulary {
    ($($name:ident)*) => {
        /// A class or property, spelt as in the ontology.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(non_camel_case_types)]
        pub(super) enum Word { $($name),* }

        pub(super) const SPELLINGS: &[&str] = &[$(stringify!($name)),*];
    };
}

vocabulary! {
    a advisor degreeFrom doctoralDegreeFrom emailAddress hasAlumnus headOf mastersDegreeFrom
    member memberOf name publicationAuthor researchInterest subOrganizationOf takesCourse
    teacherOf teachingAssistantOf telephone undergraduateDegreeFrom worksFor

    AssistantProfessor AssociateProfessor Chair Course Department Employee Faculty
    FullProfessor GraduateCourse GraduateStudent Lecturer Organization Person Professor
    Publication ResearchAssistant ResearchGroup Student TeachingAssistant
    UndergraduateStudent University Work
}

impl Word {
    pub fn spelling(self) -> &'static str {
        SPELLINGS[self as usize]
    }
}

use Word::*;

pub(super) const SUBCLASSES: &[(Word, Word)] = &[
    (AssistantProfessor, Professor),
    (AssociateProfessor, Professor),
    (FullProfessor, Professor),
    (Chair, Professor),
    (Professor, Faculty),
    (Lecturer, Faculty),
    (Faculty, Employee),
    (UndergraduateStudent, Student),
    (GraduateStudent, Person),
    (ResearchAssistant, Person),
    (GraduateCourse, Course),
    (Course, Work),
    (Department, Organization),
    (ResearchGroup, Organization),
    (University, Organization),
    // Each class that is defined below is a kind of person.
    (Employee, Person),
    (Student, Person),
    (TeachingAssistant, Person),
    // A research assistant works for some research group, which the data does not name.
    (ResearchAssistant, Employee),
];

/// A person with the property, to a member of the second class, is in the first.
pub(super) const DEFINITIONS: &[(Word, Word, Word)] = &[
    (Chair, headOf, Department),
    (Employee, worksFor, Organization),
    (Student, takesCourse, Course),
    (TeachingAssistant, teachingAssistantOf, Course),
];

pub(super) const SUBPROPERTIES: &[(Word, Word)] = &[
    (doctoralDegreeFrom, degreeFrom),
    (mastersDegreeFrom, degreeFrom),
    (undergraduateDegreeFrom, degreeFrom),
    (headOf, worksFor),
    (worksFor, memberOf),
];

pub(super) const INVERSES: &[(Word, Word)] = &[(degreeFrom, hasAlumnus), (memberOf, member)];

pub(super) const TRANSITIVE: Word = subOrganizationOf;

pub(super) const DOMAINS: &[(Word, Word)] = &[
    (advisor, Person),
    (degreeFrom, Person),
    (emailAddress, Person),
    (member, Organization),
    (publicationAuthor, Publication),
    (subOrganizationOf, Organization),
    (teacherOf, Faculty),
    (teachingAssistantOf, TeachingAssistant),
    (telephone, Person),
];

pub(super) const RANGES: &[(Word, Word)] = &[
    (advisor, Professor),
    (degreeFrom, University),
    (member, Person),
    (publicationAuthor, Person),
    (subOrganizationOf, Organization),
    (teacherOf, Course),
    (teachingAssistantOf, Course),
];
