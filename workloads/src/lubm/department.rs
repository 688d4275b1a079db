//! What a university holds. The order of the draws decides the data, so it must not change.

use super::campus::Campus;
use super::ontology::Word::{self, *};
use super::random::Random;
use crate::generation::Piece::{Number, Text, Within};
use crate::generation::Term;

/// Each rank of faculty, with the range of its size and of each member's publications.
type Rank = (Word, (u32, u32), (u32, u32));
const RANKS: [Rank; 4] = [
    (FullProfessor, (7, 10), (15, 20)),
    (AssociateProfessor, (10, 14), (10, 18)),
    (AssistantProfessor, (8, 11), (5, 10)),
    (Lecturer, (5, 7), (0, 5)),
];

pub(super) fn generate_university(number: u32, seed: u32, degrees: u32, campus: &mut Campus) {
    let mut random = Random::for_university(number, seed);
    let university = campus.declare_university(number);
    add_name(campus, university, University, number);
    let phone = campus.term(&[Text("\"xxx-xxx-xxxx\"")]);
    for index in 0..random.between((15, 25)) {
        let host = format!("Department{index}.University{number}.edu");
        let department = campus.term(&[Text("<http://www."), Text(&host), Text(">")]);
        campus.add_type(department, Department);
        add_name(campus, department, Department, index);
        campus.add(department, subOrganizationOf, university);
        Builder { campus, random: &mut random, host, department, phone, degrees }.fill();
    }
}

fn add_name(campus: &mut Campus, subject: Term, class: Word, index: u32) {
    let literal = campus.term(&[Text("\""), Text(class.spelling()), Number(index), Text("\"")]);
    campus.add(subject, name, literal);
}

/// Fills one department.
struct Builder<'a> {
    campus: &'a mut Campus,
    random: &'a mut Random,
    host: String,
    department: Term,
    phone: Term,
    /// The number of universities that a degree can name.
    degrees: u32,
}

/// What a department's faculty offers its students.
#[derive(Default)]
struct Staff {
    by_rank: [Vec<Term>; 4],
    courses: Vec<Term>,
    graduate_courses: Vec<Term>,
    publications: Vec<Term>,
}

impl Builder<'_> {
    fn fill(&mut self) {
        let sizes = RANKS.map(|(_, size, _)| self.random.between(size));
        let faculty: u32 = sizes.iter().sum();
        let undergraduates = self.random.between((8 * faculty, 14 * faculty));
        let graduates = self.random.between((3 * faculty, 4 * faculty));
        let teaching = self.random.between((graduates / 5, graduates / 4));
        let researching = self.random.between((graduates / 4, graduates / 3));
        let groups = self.random.between((10, 20));
        let head = self.random.below(sizes[0]);

        let mut staff = Staff::default();
        for (rank, size) in sizes.into_iter().enumerate() {
            (0..size).for_each(|index| self.faculty_member(rank, index, &mut staff));
        }
        self.campus.add(staff.by_rank[0][head as usize], headOf, self.department);
        (0..undergraduates).for_each(|index| self.undergraduate(index, &staff));
        let graduates: Vec<Term> =
            (0..graduates).map(|index| self.graduate(index, &staff)).collect();

        let assistants = self.random.sample(teaching + researching, &graduates);
        let (teachers, researchers) = assistants.split_at(teaching as usize);
        for (&assistant, course) in
            teachers.iter().zip(self.random.sample(teaching, &staff.courses))
        {
            self.campus.add_type(assistant, TeachingAssistant);
            self.campus.add(assistant, teachingAssistantOf, course);
        }
        researchers
            .iter()
            .for_each(|&assistant| self.campus.add_type(assistant, ResearchAssistant));
        for index in 0..groups {
            let group = self.instance(self.department, ResearchGroup, index);
            self.campus.add(group, subOrganizationOf, self.department);
        }
    }

    fn instance(&mut self, owner: Term, class: Word, index: u32) -> Term {
        let term = self.campus.term(&[
            Within(owner),
            Text("/"),
            Text(class.spelling()),
            Number(index),
            Text(">"),
        ]);
        self.campus.add_type(term, class);
        term
    }

    fn named(&mut self, owner: Term, class: Word, index: u32) -> Term {
        let term = self.instance(owner, class, index);
        add_name(self.campus, term, class, index);
        term
    }

    fn person(&mut self, class: Word, index: u32, belongs: Word) -> Term {
        let person = self.named(self.department, class, index);
        let address = [
            Text("\""),
            Text(class.spelling()),
            Number(index),
            Text("@"),
            Text(&self.host),
            Text("\""),
        ];
        let address = self.campus.term(&address);
        self.campus.add(person, emailAddress, address);
        self.campus.add(person, telephone, self.phone);
        self.campus.add(person, belongs, self.department);
        person
    }

    fn degree(&mut self, person: Term, property: Word) {
        let university = self.campus.university(self.random.below(self.degrees));
        self.campus.add(person, property, university);
    }

    fn choose_advisor(&mut self, student: Term, staff: &Staff) {
        let rank = &staff.by_rank[self.random.below(3) as usize];
        self.campus.add(student, advisor, rank[self.random.below(rank.len() as u32) as usize]);
    }

    /// Draws how many of `items` to take, then which.
    fn some_of(&mut self, count: (u32, u32), items: &[Term]) -> Vec<Term> {
        let count = self.random.between(count);
        self.random.sample(count, items)
    }

    fn faculty_member(&mut self, rank: usize, index: u32, staff: &mut Staff) {
        let (class, _, publications) = RANKS[rank];
        let person = self.person(class, index, worksFor);
        staff.by_rank[rank].push(person);
        for (kind, courses) in
            [(Course, &mut staff.courses), (GraduateCourse, &mut staff.graduate_courses)]
        {
            for _ in 0..self.random.between((1, 2)) {
                // The official generator makes this draw and ignores it.
                self.random.below(100 - courses.len() as u32);
                let course = self.named(self.department, kind, courses.len() as u32);
                self.campus.add(person, teacherOf, course);
                courses.push(course);
            }
        }
        for property in [undergraduateDegreeFrom, mastersDegreeFrom, doctoralDegreeFrom] {
            self.degree(person, property);
        }
        if class != Lecturer {
            let interest =
                self.campus.term(&[Text("\"Research"), Number(self.random.below(30)), Text("\"")]);
            self.campus.add(person, researchInterest, interest);
        }
        for number in 0..self.random.between(publications) {
            let publication = self.named(person, Publication, number);
            self.campus.add(publication, publicationAuthor, person);
            staff.publications.push(publication);
        }
    }

    fn undergraduate(&mut self, index: u32, staff: &Staff) {
        let student = self.person(UndergraduateStudent, index, memberOf);
        for course in self.some_of((2, 4), &staff.courses) {
            self.campus.add(student, takesCourse, course);
        }
        if self.random.below(5) == 0 {
            self.choose_advisor(student, staff);
        }
    }

    fn graduate(&mut self, index: u32, staff: &Staff) -> Term {
        let student = self.person(GraduateStudent, index, memberOf);
        for course in self.some_of((1, 3), &staff.graduate_courses) {
            self.campus.add(student, takesCourse, course);
        }
        self.degree(student, undergraduateDegreeFrom);
        // Whether to have an advisor, which a graduate student always does.
        self.random.below(1);
        self.choose_advisor(student, staff);
        for publication in self.some_of((0, 5), &staff.publications) {
            self.campus.add(publication, publicationAuthor, student);
        }
        student
    }
}
