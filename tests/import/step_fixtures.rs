//! Writes STEP files: solids of revolution, splines, colours and assemblies.

use std::fmt::Write;

use rastral::glam::DVec2;

/// Its first entities are always the same: millimetres as #4, inches as #8, and the origin as #12.
pub struct StepFile {
    text: String,
    count: u32,
}

pub const MILLIMETERS: &str = "#4";
pub const INCHES: &str = "#8";
pub const ORIGIN: &str = "#12";

/// The way from one point of a profile to the next, in radius and height.
#[derive(Clone, Copy, Debug)]
pub enum Stretch {
    Line,
    /// Counter-clockwise about this centre.
    Arc(DVec2),
    /// A parabola with this control point.
    Spline(DVec2),
}

/// A closed profile that runs counter-clockwise. Each point has the stretch that leaves it.
pub type Profile = Vec<(DVec2, Stretch)>;

pub struct Product {
    definition: String,
    shape: String,
}

impl StepFile {
    pub fn new() -> Self {
        let mut file = Self { text: String::new(), count: 0 };
        let context = |length: &str| {
            format!(
                "(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},#3)) REPRESENTATION_CONTEXT('',''))"
            )
        };
        file.add("(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.))");
        file.add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))");
        file.add("(CONVERSION_BASED_UNIT('DEGREE',#5) NAMED_UNIT(*) PLANE_ANGLE_UNIT())");
        file.add(context("#1"));
        file.add("PLANE_ANGLE_MEASURE_WITH_UNIT(PLANE_ANGLE_MEASURE(0.017453292519943295),#2)");
        file.add("LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#1)");
        file.add("(CONVERSION_BASED_UNIT('INCH',#6) LENGTH_UNIT() NAMED_UNIT(*))");
        file.add(context("#7"));
        file.add("DIRECTION('',(0.,0.,1.))");
        file.add("DIRECTION('',(1.,0.,0.))");
        file.placement([0.0; 3]);
        file
    }

    /// Returns its name, such as `#7`.
    pub fn add(&mut self, entity: impl AsRef<str>) -> String {
        self.count += 1;
        writeln!(self.text, "#{}={};", self.count, entity.as_ref()).unwrap();
        format!("#{}", self.count)
    }

    pub fn finish(&self) -> String {
        format!(
            "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n",
            self.text
        )
    }

    pub fn point(&mut self, [x, y, z]: [f64; 3]) -> String {
        self.add(format!("CARTESIAN_POINT('',({x:?},{y:?},{z:?}))"))
    }

    pub fn placement(&mut self, origin: [f64; 3]) -> String {
        let origin = self.point(origin);
        self.add(format!("AXIS2_PLACEMENT_3D('',{origin},#9,#10)"))
    }

    /// A face for each stretch, bounded by whole circles and without a seam.
    pub fn lathe(&mut self, profile: &Profile) -> String {
        let mut circles = Vec::new();
        for (number, (point, _)) in profile.iter().enumerate() {
            // Each begins at another angle.
            let (sine, cosine) = libm::sincos(number as f64 * 2.0);
            let start = self.point([point.x * cosine, point.x * sine, point.y]);
            let vertex = self.add(format!("VERTEX_POINT('',{start})"));
            let center = self.placement([0.0, 0.0, point.y]);
            let circle = self.add(format!("CIRCLE('',{center},{:?})", point.x));
            let edge = self.add(format!("EDGE_CURVE('',{vertex},{vertex},{circle},.T.)"));
            circles.push((point.x > 0.0).then_some(edge));
        }
        let mut faces = Vec::new();
        for (number, &(from, stretch)) in profile.iter().enumerate() {
            let next = (number + 1) % profile.len();
            let to = profile[next].0;
            if from.x == 0.0 && to.x == 0.0 && matches!(stretch, Stretch::Line) {
                continue;
            }
            let mut bounds = Vec::new();
            for (edge, sense) in [(&circles[number], "T"), (&circles[next], "F")] {
                let Some(edge) = edge else { continue };
                let used = self.add(format!("ORIENTED_EDGE('',*,*,{edge},.{sense}.)"));
                let path = self.add(format!("EDGE_LOOP('',({used}))"));
                bounds.push(self.add(format!("FACE_BOUND('',{path},.T.)")));
            }
            let (surface, faces_out) = self.surface_of(from, to, stretch);
            let sense = if faces_out { "T" } else { "F" };
            faces.push(
                self.add(format!("ADVANCED_FACE('',({}),{surface},.{sense}.)", bounds.join(","))),
            );
        }
        let shell = self.add(format!("CLOSED_SHELL('',({}))", faces.join(",")));
        self.add(format!("MANIFOLD_SOLID_BREP('',{shell})"))
    }

    /// Also whether its normal points out of the solid.
    fn surface_of(&mut self, from: DVec2, to: DVec2, stretch: Stretch) -> (String, bool) {
        let level = if let Stretch::Arc(center) = stretch { center.y } else { from.y };
        let frame = self.placement([0.0, 0.0, level]);
        let (surface, faces_out) = match stretch {
            Stretch::Line if from.y == to.y => (format!("PLANE('',{frame})"), to.x < from.x),
            Stretch::Line if from.x == to.x => {
                (format!("CYLINDRICAL_SURFACE('',{frame},{:?})", from.x), to.y > from.y)
            }
            Stretch::Line => {
                let angle = libm::atan((to.x - from.x) / (to.y - from.y)).to_degrees();
                (format!("CONICAL_SURFACE('',{frame},{:?},{angle:?})", from.x), to.y > from.y)
            }
            Stretch::Arc(center) if center.x == 0.0 => {
                (format!("SPHERICAL_SURFACE('',{frame},{:?})", from.distance(center)), true)
            }
            Stretch::Arc(center) => (
                format!("TOROIDAL_SURFACE('',{frame},{:?},{:?})", center.x, from.distance(center)),
                true,
            ),
            Stretch::Spline(control) => {
                let points = [from, control, to].map(|it| self.point([it.x, 0.0, it.y])).join(",");
                let curve = self.add(format!(
                    "B_SPLINE_CURVE_WITH_KNOTS('',2,({points}),.UNSPECIFIED.,.F.,.F.,(3,3),(0.,1.),.UNSPECIFIED.)"
                ));
                let axis = self.add("AXIS1_PLACEMENT('',#11,#9)");
                (format!("SURFACE_OF_REVOLUTION('',{curve},{axis})"), true)
            }
        };
        (self.add(surface), faces_out)
    }

    /// The unit sphere as one rational surface, with no edges.
    pub fn rational_sphere(&mut self) -> String {
        let square = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1], [1, 0]];
        let meridian = [[0, -1], [1, -1], [1, 0], [1, 1], [0, 1]];
        let (mut rows, mut weight_rows) = (Vec::new(), Vec::new());
        for (step, [x, y]) in square.into_iter().enumerate() {
            let row =
                meridian.map(|[radius, z]| self.point([radius * x, radius * y, z].map(f64::from)));
            let weights = [0, 1, 0, 1, 0]
                .map(|own| format!("{:?}", (1.0 / f64::from(1 << (own + step as i32 % 2))).sqrt()));
            rows.push(format!("({})", row.join(",")));
            weight_rows.push(format!("({})", weights.join(",")));
        }
        self.add(format!(
            "(BOUNDED_SURFACE() B_SPLINE_SURFACE(2,2,({}),.UNSPECIFIED.,.T.,.F.,.F.) \
             B_SPLINE_SURFACE_WITH_KNOTS((3,2,2,2,3),(3,2,3),(0.,1.,2.,3.,4.),(0.,1.,2.),.UNSPECIFIED.) \
             RATIONAL_B_SPLINE_SURFACE(({})) REPRESENTATION_ITEM('') SURFACE())",
            rows.join(","),
            weight_rows.join(",")
        ))
    }

    /// A sheet over the square from (0, 0) to (2, 2), whose middle is a quarter of `pull` high.
    pub fn cushion(&mut self, pull: f64) -> String {
        let mut rows = Vec::new();
        for x in [0.0, 1.0, 2.0] {
            let height = |y: f64| if x == 1.0 && y == 1.0 { pull } else { 0.0 };
            let row = [0.0, 1.0, 2.0].map(|y| self.point([x, y, height(y)]));
            rows.push(format!("({})", row.join(",")));
        }
        let surface = self.add(format!(
            "B_SPLINE_SURFACE_WITH_KNOTS('',2,2,({}),.UNSPECIFIED.,.F.,.F.,.F.,\
             (3,3),(3,3),(0.,1.),(0.,1.),.UNSPECIFIED.)",
            rows.join(",")
        ));
        let corners = [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]];
        let corners = corners.map(|[x, y]| self.point([x, y, 0.0]));
        let outline = self.add(format!("POLY_LOOP('',({}))", corners.join(",")));
        let bound = self.add(format!("FACE_OUTER_BOUND('',{outline},.T.)"));
        let face = self.add(format!("FACE_SURFACE('',({bound}),{surface},.T.)"));
        let shell = self.add(format!("OPEN_SHELL('',({face}))"));
        self.add(format!("SHELL_BASED_SURFACE_MODEL('',({shell}))"))
    }

    pub fn solid_of_surface(&mut self, surface: &str) -> String {
        let face = self.add(format!("ADVANCED_FACE('',(),{surface},.T.)"));
        let shell = self.add(format!("CLOSED_SHELL('',({face}))"));
        self.add(format!("MANIFOLD_SOLID_BREP('',{shell})"))
    }

    pub fn product(&mut self, name: &str, items: &str, context: &str) -> Product {
        let product = self.add(format!("PRODUCT('','{name}','',())"));
        let version = self.add(format!("PRODUCT_DEFINITION_FORMATION('','',{product})"));
        let definition = self.add(format!("PRODUCT_DEFINITION('','',{version},$)"));
        let subject = self.add(format!("PRODUCT_DEFINITION_SHAPE('','',{definition})"));
        let shape = self.add(format!("SHAPE_REPRESENTATION('',({items}),{context})"));
        self.add(format!("SHAPE_DEFINITION_REPRESENTATION({subject},{shape})"));
        Product { definition, shape }
    }

    /// Returns the relationship, by which a style can mean this occurrence.
    pub fn place(&mut self, parent: &Product, child: &Product, at: [f64; 3]) -> String {
        let target = self.placement(at);
        let usage = format!(
            "NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',{},{},$)",
            parent.definition, child.definition
        );
        let usage = self.add(usage);
        let subject = self.add(format!("PRODUCT_DEFINITION_SHAPE('','',{usage})"));
        let moved = self.add(format!("ITEM_DEFINED_TRANSFORMATION('','',{ORIGIN},{target})"));
        let relationship = self.add(format!(
            "(REPRESENTATION_RELATIONSHIP('','',{},{}) REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({moved}) \
             SHAPE_REPRESENTATION_RELATIONSHIP())",
            child.shape, parent.shape
        ));
        self.add(format!("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relationship},{subject})"));
        relationship
    }

    /// Returns the assignment.
    pub fn style(&mut self, color: &str, transparency: f64) -> String {
        let color = self.add(color);
        let clear = self.add(format!("SURFACE_STYLE_TRANSPARENT({transparency:?})"));
        let look = self.add(format!(
            "SURFACE_STYLE_RENDERING_WITH_PROPERTIES(.NORMAL_SHADING.,{color},({clear}))"
        ));
        let side = self.add(format!("SURFACE_SIDE_STYLE('',({look}))"));
        let usage = self.add(format!("SURFACE_STYLE_USAGE(.BOTH.,{side})"));
        self.add(format!("PRESENTATION_STYLE_ASSIGNMENT(({usage}))"))
    }
}

/// A file of one part.
pub fn part(solid: impl FnOnce(&mut StepFile) -> String) -> String {
    let mut file = StepFile::new();
    let solid = solid(&mut file);
    file.product("part", &solid, MILLIMETERS);
    file.finish()
}

/// From the axis out: a cone, a cylinder, a rounded shoulder, a step, a bulge and a dome.
pub fn knob([radius, height, rounding, dome]: [f64; 4]) -> Profile {
    let at = DVec2::new;
    let top = height + rounding;
    vec![
        (at(0.0, -0.5), Stretch::Line),
        (at(radius + rounding, 0.0), Stretch::Line),
        (at(radius + rounding, height), Stretch::Arc(at(radius, height))),
        (at(radius, top), Stretch::Line),
        (at(dome, top), Stretch::Spline(at(2.0 * dome, top + 0.5))),
        (at(dome, top + 1.0), Stretch::Arc(at(0.0, top + 1.0))),
        (at(0.0, top + 1.0 + dome), Stretch::Line),
    ]
}

/// The profile as many short, straight pieces.
pub fn finely(profile: &Profile) -> Vec<DVec2> {
    let mut points = Vec::new();
    for (number, &(from, stretch)) in profile.iter().enumerate() {
        let to = profile[(number + 1) % profile.len()].0;
        let count = if matches!(stretch, Stretch::Line) { 1 } else { 200 };
        points.extend((0..count).map(|step| f64::from(step) / f64::from(count)).map(|share| {
            match stretch {
                Stretch::Line => from,
                Stretch::Spline(control) => {
                    from.lerp(control, share).lerp(control.lerp(to, share), share)
                }
                Stretch::Arc(center) => {
                    let angle =
                        (from - center).angle_to(to - center).rem_euclid(std::f64::consts::TAU);
                    center + DVec2::from_angle(angle * share).rotate(from - center)
                }
            }
        }));
    }
    points.push(points[0]);
    points
}
