//! Things joined into groups, by union-find.

/// Each group is known by its first member.
#[derive(Default)]
pub(super) struct Groups(Vec<u32>);

impl Groups {
    pub fn new(members: usize) -> Groups {
        Groups((0..members as u32).collect())
    }

    fn first(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    pub fn are_joined(&mut self, a: usize, b: usize) -> bool {
        self.first(a) == self.first(b)
    }

    /// Says whether they were apart.
    pub fn join(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.first(a), self.first(b));
        self.0[a.max(b)] = a.min(b) as u32;
        a != b
    }

    /// Each member's group, counted from 0 in the order of first members; and how many there are.
    pub fn numbered(mut self) -> (Vec<u32>, usize) {
        let mut count = 0;
        // A member always points to an earlier one, which has its number by now.
        for member in 0..self.0.len() {
            let earlier = self.0[member] as usize;
            self.0[member] = if earlier == member { count } else { self.0[earlier] };
            count += u32::from(earlier == member);
        }
        (self.0, count as usize)
    }
}
